// Zooms and pans each figure.plan together with the others of its grid, and finds parts and nets.
"use strict";
{
  const mostZoom = 60;
  const pictures = [...document.querySelectorAll("figure.plan > svg")];
  const wholes = new Map(pictures.map(svg => [svg, svg.getAttribute("viewBox").split(" ").map(Number)]));
  const zoomOf = svg => wholes.get(svg)[2] / svg.viewBox.baseVal.width;
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const pointOf = (svg, event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

  // Puts the view's corner at (x, y), as far as the picture allows.
  function show(svg, x, y, zoom) {
    const [left, top, width, height] = wholes.get(svg);
    const box = [clamp(x, left, left + width - width / zoom), clamp(y, top, top + height - height / zoom), width / zoom, height / zoom];
    for (const linked of svg.parentElement.parentElement.querySelectorAll(":scope > figure.plan > svg")) {
      linked.setAttribute("viewBox", box.join(" "));
      linked.style.setProperty("--zoom", zoom);
    }
  }

  function addGestures(svg) {
    const figure = svg.parentElement, place = figure.querySelector("figcaption").appendChild(document.createElement("output"));
    const [origin, step] = [figure.dataset.origin, figure.dataset.step].map(text => JSON.parse(text));
    let grip = null, travel = 0;
    svg.addEventListener("wheel", event => {
      const before = zoomOf(svg), zoom = clamp(before * 1.25 ** -Math.sign(event.deltaY), 1, mostZoom);
      // A picture that is shown whole lets the page scroll on.
      if (before < 1.001 && zoom === 1) return;
      event.preventDefault();
      const at = pointOf(svg, event), box = svg.viewBox.baseVal;
      show(svg, at.x - (at.x - box.x) * before / zoom, at.y - (at.y - box.y) * before / zoom, zoom);
    }, {passive: false});
    svg.addEventListener("pointerdown", event => [grip, travel] = [pointOf(svg, event), 0]);
    svg.addEventListener("pointermove", event => {
      const at = pointOf(svg, event), box = svg.viewBox.baseVal;
      place.textContent = [at.x, at.y].map((value, k) => (origin[k] + step[k] * value).toFixed(2)).join(", ");
      if (!grip || event.buttons === 0) return;
      travel += Math.hypot(event.movementX, event.movementY);
      show(svg, box.x + grip.x - at.x, box.y + grip.y - at.y, zoomOf(svg));
    });
    svg.addEventListener("pointerleave", () => [grip, place.textContent] = [null, ""]);
    // The end of a drag picks no pad.
    svg.addEventListener("click", event => travel > 4 && event.stopPropagation());
    svg.addEventListener("dblclick", () => show(svg, 0, 0, 1));
  }

  function zoomTo(shapes) {
    const svg = shapes[0].closest("figure").querySelector("svg"), [, , width, height] = wholes.get(svg);
    const boxes = shapes.map(shape => shape.getBBox());
    const [left, top] = ["x", "y"].map(key => Math.min(...boxes.map(box => box[key])));
    const [right, bottom] = [["x", "width"], ["y", "height"]].map(([key, side]) => Math.max(...boxes.map(box => box[key] + box[side])));
    const zoom = clamp(Math.min(width / (right - left), height / (bottom - top)) / 1.5, 1, 5);
    show(svg, (left + right - width / zoom) / 2, (top + bottom - height / zoom) / 2, zoom);
  }

  function find(text) {
    const options = [...document.getElementById("names").options], wanted = text.trim().toLowerCase();
    const option = options.find(own => own.value === text) ??
      options.find(own => wanted !== "" && [wanted, "/" + wanted].includes(own.value.toLowerCase()));
    const isMeant = ({dataset}) => option !== undefined &&
      (option.dataset.number ? dataset.net === option.dataset.number : dataset.part === option.value);
    const lit = [...document.querySelectorAll(".plan [data-net], .plan [data-part]")]
      .filter(shape => shape.classList.toggle("lit", isMeant(shape)));
    const groupOf = shape => shape.closest("figure").parentElement;
    for (const group of new Set(lit.map(groupOf))) zoomTo(lit.filter(shape => groupOf(shape) === group));
    lit[0]?.closest("figure").scrollIntoView({block: "nearest"});
    if (wanted === "") pictures.forEach(svg => show(svg, 0, 0, 1));
    document.getElementById("found").textContent = wanted === "" ? "" :
      option === undefined ? "No part or net has this name." :
      `The ${option.label} ${option.value} is ${lit.length > 0 ? "marked" : "outside the pictures"}.`;
  }

  pictures.forEach(addGestures);
  document.getElementById("search")?.addEventListener("input", event => find(event.target.value));
}
