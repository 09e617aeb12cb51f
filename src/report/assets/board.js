// A click on a pad gives its line for the model file, and lights its net on each layer.
"use strict";
{
  const line = document.getElementById("pad-line");
  document.addEventListener("click", event => {
    const data = event.target.dataset;
    if (!data || data.net === undefined) return;
    for (const shape of document.querySelectorAll("[data-net]")) {
      shape.classList.toggle("lit", data.net !== "0" && shape.dataset.net === data.net);
      shape.classList.toggle("picked", data.line !== undefined && shape.dataset.line === data.line);
    }
    line.textContent = data.line ?? event.target.textContent;
  });
  document.getElementById("large").addEventListener("change", event =>
    document.body.classList.toggle("wide", event.target.checked));
}
