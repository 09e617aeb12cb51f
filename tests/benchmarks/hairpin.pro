// GetDP's impedance of a copper loop, with the elements of stray, at 61 frequencies from 0.1 Hz
// to 10 kHz. As in stray, the gradient of g closes the circuit through space:
//   Z = s mu0 (integral of grad g . x + integral of g^2),  curl curl x + s mu0 sigma x = grad g.
Group {
  Metal = Region[1]; Air = Region[2]; Wall = Region[3]; Pin = Region[4];
  Inlet = Region[5]; Outlet = Region[6];
  Space = Region[{Metal, Air}];
  Whole = Region[{Space, Inlet, Outlet}];
}
Function { mu0 = 4e-7 * Pi; sigma = 5.8e7; }
Jacobian { { Name J; Case { { Region Region[{Inlet, Outlet}]; Jacobian Sur; } { Region All; Jacobian Vol; } } } }
Integration {
  { Name I; Case { { Type Gauss; Case {
    { GeoElement Triangle; NumberOfPoints 4; } { GeoElement Tetrahedron; NumberOfPoints 15; } } } } }
}
Constraint {
  { Name Grounded; Case { { Region Wall; Value 0; } } }
  { Name Tree; Case { { Region Space; SubRegion Wall; Value 0; } } }
  { Name Pinned; Case { { Region Pin; Value 0; } } }
}
FunctionSpace {
  { Name Scalars; Type Form0;
    BasisFunction {
      { Name n; NameOfCoef n; Function BF_Node; Support Whole; Entity NodesOf[All]; }
      { Name n2; NameOfCoef n2; Function BF_Node_2E; Support Whole; Entity EdgesOf[All]; }
    }
    Constraint {
      { NameOfCoef n; EntityType NodesOf; NameOfConstraint Grounded; }
      { NameOfCoef n2; EntityType EdgesOf; NameOfConstraint Grounded; }
    }
  }
  { Name Vectors; Type Form1;
    BasisFunction {
      { Name e; NameOfCoef e; Function BF_Edge; Support Space; Entity EdgesOf[All]; }
      { Name v; NameOfCoef v; Function BF_GradNode; Support Space; Entity NodesOf[Metal]; }
      { Name e2; NameOfCoef e2; Function BF_Edge_2E; Support Space; Entity EdgesOf[Metal]; }
      { Name e4; NameOfCoef e4; Function BF_Edge_4E; Support Space; Entity EdgesOf[Metal]; }
      { Name f4; NameOfCoef f4; Function BF_Edge_4F; Support Space; Entity FacetsOf[Metal]; }
      { Name fa; NameOfCoef fa; Function BF_Edge_3F_a; Support Space; Entity FacetsOf[All]; }
      { Name fb; NameOfCoef fb; Function BF_Edge_3F_b; Support Space; Entity FacetsOf[All]; }
    }
    Constraint {
      { NameOfCoef e; EntityType EdgesOf; NameOfConstraint Grounded; }
      { NameOfCoef v; EntityType NodesOf; NameOfConstraint Pinned; }
      { NameOfCoef fa; EntityType FacetsOf; NameOfConstraint Grounded; }
      { NameOfCoef fb; EntityType FacetsOf; NameOfConstraint Grounded; }
      { NameOfCoef e; EntityType EdgesOfTreeIn; EntitySubType StartingOn; NameOfConstraint Tree; }
    }
  }
}
Formulation {
  { Name Source; Type FemEquation;
    Quantity { { Name g; Type Local; NameOfSpace Scalars; } }
    Equation {
      Integral { [Dof{d g}, {d g}]; In Space; Jacobian J; Integration I; }
      Integral { [-1 / SurfaceArea[]{5}, {g}]; In Inlet; Jacobian J; Integration I; }
      Integral { [1 / SurfaceArea[]{6}, {g}]; In Outlet; Jacobian J; Integration I; }
    }
  }
  { Name Eddy; Type FemEquation;
    Quantity {
      { Name x; Type Local; NameOfSpace Vectors; }
      { Name g; Type Local; NameOfSpace Scalars; }
    }
    Equation {
      Integral { [Dof{d x}, {d x}]; In Space; Jacobian J; Integration I; }
      Integral { DtDof[mu0 * sigma * Dof{x}, {x}]; In Metal; Jacobian J; Integration I; }
      Integral { [-{d g}, {x}]; In Space; Jacobian J; Integration I; }
    }
  }
}
Resolution {
  { Name Sweep;
    System {
      { Name G; NameOfFormulation Source; Type Complex; Frequency 1; }
      { Name X; NameOfFormulation Eddy; Type Complex; Frequency 1; }
    }
    Operation {
      Generate[G]; Solve[G];
      For k In {0:last}
        SetFrequency[X, 10^(k / 12 - 1)]; Generate[X]; Solve[X]; PostOperation[Tabulate];
      EndFor
    }
  }
}
PostProcessing {
  { Name Loop; NameOfFormulation Eddy;
    Quantity { { Name ZOverS; Value {
      Integral { [mu0 * ({d g} * {x} + {g} * {g})]; In Space; Jacobian J; Integration I; } } } }
  }
}
PostOperation {
  { Name Tabulate; NameOfPostProcessing Loop;
    Operation { Print[ZOverS[Space], OnGlobal, Format Table, File > "z_over_s.txt"]; } }
}
