// The source of busbar.step:  gmsh busbar.geo -0 -o busbar.step
SetFactory("OpenCASCADE");
length = 60; width = 40; t = 1.5; film = 0.5;
tab = 14; bend = 1.5; hole = 2.6;

// A tab leaves the plate at x, y, z, and bends up (side = -1) or down (side = 1) to end at `tip`.
Macro Tab
  z0 = z + t / 2 - side * (t / 2 + bend);
  x0 = x + side * 2;
  neck = newv; Box(neck) = {Min(x, x0), y, z, 2, tab, t};
  outer = newv; Cylinder(outer) = {x0, y, z0, 0, tab, 0, bend + t};
  inner = newv; Cylinder(inner) = {x0, y, z0, 0, tab, 0, bend};
  quarter = newv; Box(quarter) = {Min(x0, x0 + 9 * side), y, Min(z0, z0 + 9 * side), 9, tab, 9};
  ring() = BooleanDifference{Volume{outer}; Delete;}{Volume{inner}; Delete;};
  knee() = BooleanIntersection{Volume{ring()}; Delete;}{Volume{quarter}; Delete;};
  leg = newv;
  Box(leg) = {x0 + side * (bend + t / 2) - t / 2, y, Min(z0, tip), t, tab, Abs(tip - z0)};
  screw = newv; Cylinder(screw) = {x0, y + tab / 2, tip + side * 6, 9 * side, 0, 0, hole};
  drilled() = BooleanDifference{Volume{leg}; Delete;}{Volume{screw}; Delete;};
  plate() = BooleanUnion{Volume{plate()}; Delete;}{Volume{neck, knee(), drilled()}; Delete;};
Return

For layer In {0:1}
  z = layer * (t + film);
  y = layer == 0 ? 2 : -2 - tab;
  plate() = {newv}; Box(plate(0)) = {0, -width / 2, z, length, width, t};
  x = 0; side = -1; tip = 18; Call Tab;
  x = length; side = 1; tip = -15; Call Tab;
EndFor
Box(newv) = {0, -width / 2, t, length, width, film};
