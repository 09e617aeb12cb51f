// The 3-D view of #scene in #viewer. Names enter the page only as text.
"use strict";

const viridis = [[68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140],
                 [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37]];
const viewpoints = {"3-D": [0.55, 0.5], Top: [0, Math.PI / 2], Front: [0, 0], Side: [Math.PI / 2, 0]};

function make(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function rgb(hex) {
  return [1, 3, 5].map(at => parseInt(hex.substr(at, 2), 16));
}

function ramp(share) {
  const x = 8 * Math.min(Math.max(share, 0), 0.9999), k = Math.floor(x);
  return viridis[k].map((low, j) => low + (x - k) * (viridis[k + 1][j] - low));
}

/// A level is a hundredth of a decade.
function levelText(level, unit) {
  if (level <= -3000) return `0 ${unit} or less`;
  const thousands = Math.min(Math.max(Math.floor(level / 300), -4), 4);
  const value = Number((10 ** (level / 100 - 3 * thousands)).toPrecision(2));
  return `${value} ${"pnµm kMGT"[thousands + 4].trim()}${unit}`;
}

class Viewer {
  constructor(figure, scene) {
    Object.assign(this, {figure, scene, canvas: figure.querySelector("canvas"), picked: -1});
    this.colours = scene.faces.map(face => rgb(face.colour || scene.bodies[face.body].colour));
    this.addControls();
    this.listen();
    if (scene.layers.length > 0) this.showLayer(0);
    this.look(viewpoints["3-D"]);
  }

  find(name) { return this.figure.querySelector("." + name); }

  addControls() {
    const {layers, bodies} = this.scene;
    for (const [name, angles] of Object.entries(viewpoints))
      make(this.find("views"), "button", {textContent: name, onclick: () => this.look(angles)});
    if (layers.length > 0) {
      const choice = make(make(this.find("layers"), "label", {textContent: "Port"}), "select");
      for (const layer of layers) make(choice, "option", {textContent: layer.name});
      choice.onchange = () => {
        this.showLayer(choice.selectedIndex);
        this.draw();
      };
    }
    for (const body of bodies.length > 1 ? bodies : []) {
      const label = make(this.find("bodies"), "label");
      const box = make(label, "input", {type: "checkbox", checked: true});
      box.style.accentColor = body.colour;
      box.onchange = () => {
        body.hidden = !box.checked;
        this.draw();
      };
      label.append(" " + body.name);
    }
  }

  listen() {
    const {canvas} = this;
    const spot = event => [(event.offsetX - canvas.clientWidth / 2) / canvas.clientHeight,
                           event.offsetY / canvas.clientHeight - 0.5];
    let last = null, dragged = false;
    canvas.onpointerdown = event => {
      [last, dragged] = [spot(event), false];
      canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = event => {
      const now = spot(event), [across, down] = last ? [now[0] - last[0], now[1] - last[1]] : [0, 0];
      if (!last || (!dragged && Math.hypot(across, down) < 0.008)) return;
      [last, dragged] = [now, true];
      if (event.shiftKey || event.buttons > 1) this.camera.target = this.camera.offset(-across, -down);
      else this.turn(-4 * across, 4 * down);
      this.sketch();
    };
    canvas.onpointerup = event => {
      if (last && !dragged) this.pick(...spot(event));
      last = null;
    };
    canvas.onpointercancel = () => last = null;
    canvas.oncontextmenu = event => event.preventDefault();
    canvas.onwheel = event => {
      event.preventDefault();
      this.zoom(1.15 ** -Math.max(-1, Math.min(1, event.deltaY / (event.deltaMode ? 3 : 100))), spot(event));
      this.sketch();
    };
    canvas.onkeydown = event => {
      const turn = {ArrowLeft: [0.2, 0], ArrowRight: [-0.2, 0], ArrowUp: [0, -0.2], ArrowDown: [0, 0.2]}[event.key];
      const zoom = {"+": 1.25, "=": 1.25, "-": 0.8}[event.key];
      if ((!turn && !zoom) || event.ctrlKey || event.metaKey) return;
      event.preventDefault();
      if (turn) this.turn(...turn);
      else this.zoom(zoom, [0, 0]);
      this.sketch();
    };
    addEventListener("resize", () => this.sketch());
  }

  turn(across, down) {
    this.camera.turn += across;
    this.camera.tilt = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, this.camera.tilt + down));
  }

  /// What is under the pointer stays there.
  zoom(factor, [across, down]) {
    const {camera} = this;
    if (camera.scale * factor < 1e-7 || camera.scale * factor > 1e-3) return;
    camera.target = camera.offset(across * (1 - 1 / factor), down * (1 - 1 / factor));
    camera.scale *= factor;
  }

  look(angles) {
    const camera = this.camera = new Camera(...angles, this.scene.handedness);
    const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
    camera.project(this.scene.vertices, 0, 1).forEach((x, i) => {
      if (i % 3 === 2) return;
      low[i % 3] = Math.min(low[i % 3], x);
      high[i % 3] = Math.max(high[i % 3], x);
    });
    camera.target = camera.offset((low[0] + high[0]) / 2, (low[1] + high[1]) / 2 - 0.5);
    camera.scale = 0.82 / Math.max((high[0] - low[0]) / 2, high[1] - low[1]);
    this.draw();
  }

  /// The scale leaves out the peaks at sharp corners, and spans one to three decades.
  showLayer(number) {
    const {levels, unit} = this.scene.layers[number], above = levels.filter(level => level > -3000);
    const sorted = Int32Array.from(above.length > 0 ? above : levels).sort();
    const at = share => sorted[Math.floor(share * (sorted.length - 1))];
    const high = at(0.995), low = Math.max(Math.min(at(0.02), high - 100), high - 300);
    this.layer = {levels, unit, low, high};
    const scale = this.find("scale");
    scale.hidden = false;
    scale.replaceChildren();
    make(scale, "div", {className: "bar"}).style.background =
        `linear-gradient(to right, ${viridis.map(colour => `rgb(${colour})`)})`;
    const ticks = make(scale, "div", {className: "ticks"});
    const marks = high - low > 190 ? [0] : high - low > 130 ? [0, 47.7] : [0, 30.1, 69.9];
    for (let decade = 100 * Math.floor(low / 100); decade <= high; decade += 100) {
      for (const level of marks.map(mark => decade + mark).filter(x => x >= low && x <= high)) {
        make(ticks, "span", {textContent: levelText(level, unit)}).style.left =
            `${100 * (level - low) / (high - low)}%`;
      }
    }
  }

  /// Coarse while the view moves, and fine once it rests.
  sketch() {
    cancelAnimationFrame(this.frame);
    clearTimeout(this.rest);
    this.frame = requestAnimationFrame(() => {
      this.draw(1);
      this.rest = setTimeout(() => this.draw(), 150);
    });
  }

  draw(fineness = 2) {
    const {canvas, scene, layer} = this;
    const height = canvas.height = fineness * Math.max(canvas.clientHeight, 300);
    const width = canvas.width = 2 * height;
    this.raster = new Raster(width, height);
    this.raster.fill(this.camera.project(scene.vertices, width, height), scene.corners, scene.handedness,
                     t => !scene.bodies[scene.faces[scene.faceOf[t]].body].hidden);
    const colourOf = layer ? t => ramp((layer.levels[t] - layer.low) / (layer.high - layer.low))
                           : t => scene.faceOf[t] === this.picked ? [255, 224, 64] : this.colours[scene.faceOf[t]];
    const pen = canvas.getContext("2d");
    pen.putImageData(this.raster.image(colourOf, scene.faceOf, layer ? 0.25 : 0.55), 0, 0);
    pen.scale(fineness, fineness);
    pen.font = "600 13px system-ui, sans-serif";
    pen.lineJoin = "round";
    this.drawAxes(pen, width / fineness, height / fineness);
    this.drawMarkers(pen, fineness);
  }

  drawAxes(pen, width, height) {
    const line = (x, y, across, down) => {
      pen.beginPath();
      pen.moveTo(x, y);
      pen.lineTo(x + across, y + down);
      pen.stroke();
    };
    const [right, up] = this.camera.axes();
    Object.assign(pen, {textAlign: "center", textBaseline: "middle", lineWidth: 1.5});
    ["#c0392b", "#1e8449", "#2166ac"].forEach((colour, k) => {
      if (Math.hypot(right[k], up[k]) < 0.1) return;
      pen.strokeStyle = pen.fillStyle = colour;
      line(48, height - 48, 28 * right[k], -28 * up[k]);
      pen.fillText("xyz"[k], 48 + 37 * right[k], height - 48 - 37 * up[k]);
    });
    const pixel = this.scene.step / (this.camera.scale * height);
    const decade = 10 ** Math.floor(Math.log10(120 * pixel));
    const length = decade * [5, 2, 1].find(k => k === 1 || k * decade <= 120 * pixel);
    pen.strokeStyle = pen.fillStyle = "#5d6878";
    line(width - 20, height - 16, -length / pixel, 0);
    pen.fillText(`${Number(length.toPrecision(1))} ${this.scene.unit}`,
                 width - 20 - length / pixel / 2, height - 28);
  }

  /// One that lies behind something is grey.
  drawMarkers(pen, fineness) {
    const {width, height, nearness} = this.raster;
    Object.assign(pen, {textAlign: "left", strokeStyle: "white", lineWidth: 3.5});
    for (const marker of this.scene.markers.slice(0, 64)) {
      const [x, y, near] = this.camera.project(marker.place, width, height);
      const covered = nearness[Math.floor(y) * width + Math.floor(x)] > near + 4 * fineness;
      pen.fillStyle = covered ? "#566070" : "#b3170e";
      pen.beginPath();
      pen.arc(x / fineness, y / fineness, 3, 0, 2 * Math.PI);
      pen.stroke();
      pen.fill();
      pen.strokeText(marker.label, x / fineness + 6, y / fineness - 9);
      pen.fillText(marker.label, x / fineness + 6, y / fineness - 9);
    }
  }

  pick(across, down) {
    const {scene, raster: {width, height, triangle, nearness}} = this;
    const column = Math.floor(width / 2 + across * height), row = Math.floor((down + 0.5) * height);
    const t = triangle[row * width + column];
    if (!(t >= 0)) return;
    const face = scene.faces[this.picked = scene.faceOf[t]];
    const steps = this.camera.offset((column + 0.5 - width / 2) / height, (row + 0.5) / height - 0.5,
                                     nearness[row * width + column] / height);
    const digits = Math.min(20, Math.max(0, Math.ceil(-Math.log10(20 * scene.step))));
    const place = steps.map((x, k) => Number((scene.middle[k] + x * scene.step).toFixed(digits))).join(", ");
    const panel = this.find("picked");
    panel.textContent = face.description;
    if (this.layer)
      panel.append(`: ${levelText(this.layer.levels[t], this.layer.unit)} at (${place}) ${scene.unit}`);
    if (face.terminal) {
      this.offer(panel, "The whole face", `  ${face.terminal}: {at: ${face.point}}`);
      const radius = Number((face.width / 5).toPrecision(1));
      this.offer(panel, "A patch here", `  ${face.terminal}_patch: {at: [${place}], radius: ${radius}}`);
    }
    this.draw();
  }

  offer(panel, title, line) {
    const row = make(panel, "div");
    make(row, "span", {textContent: title}).style.width = "8em";
    const text = make(row, "pre", {textContent: line});
    make(row, "button", {textContent: "Copy"}).onclick = () => {
      getSelection().selectAllChildren(text);
      document.execCommand("copy");
    };
  }
}

const view = document.getElementById("viewer") &&
    new Viewer(document.getElementById("viewer"), JSON.parse(document.getElementById("scene").textContent));
