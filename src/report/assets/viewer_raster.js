// Draws triangles through a depth buffer. Unlike WebGL it needs no GPU, prints, and tells for
// each pixel which triangle it shows.
"use strict";

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/// An orthographic view with z up. `scale` is in heights of the picture for each step of the scene.
/// `handedness` is -1 for a scene whose y runs down the page as seen from above, and otherwise 1.
class Camera {
  constructor(turn, tilt, handedness) {
    Object.assign(this, {turn, tilt, handedness, scale: 1, target: [0, 0, 0]});
  }

  /// Right, up, and toward the eye.
  axes() {
    const c = Math.cos(this.turn), s = Math.sin(this.turn);
    const level = Math.cos(this.tilt), rise = Math.sin(this.tilt);
    return [[c, s, 0], [-s * rise, c * rise, level], [s * level, -c * level, rise]]
        .map(([x, y, z]) => [x, this.handedness * y, z]);
  }

  /// From x, y and z of each point to its column, row and nearness, all in pixels.
  project(points, width, height) {
    const [right, up, eye] = this.axes(), k = this.scale * height, p = [0, 0, 0];
    const seen = new Float64Array(points.length);
    for (let i = 0; i < points.length; i += 3) {
      for (let j = 0; j < 3; ++j) p[j] = points[i + j] - this.target[j];
      seen[i] = width / 2 + k * dot(p, right);
      seen[i + 1] = height / 2 - k * dot(p, up);
      seen[i + 2] = k * dot(p, eye);
    }
    return seen;
  }

  /// The target, moved by heights of the picture.
  offset(across, down, near = 0) {
    const [right, up, eye] = this.axes();
    return this.target.map(
        (x, j) => x + (across * right[j] - down * up[j] + near * eye[j]) / this.scale);
  }
}

class Raster {
  constructor(width, height) {
    Object.assign(this, {width, height});
    this.nearness = new Float32Array(width * height).fill(-Infinity);
    this.triangle = new Int32Array(width * height).fill(-1);
  }

  /// Sets `normals`, as the eye sees them, for the triangles that `shown` accepts.
  fill(seen, corners, handedness, shown) {
    const [second, third] = handedness > 0 ? [1, 2] : [2, 1];
    this.normals = new Float32Array(corners.length);
    for (let t = 0; 3 * t < corners.length; ++t) {
      if (shown(t)) this.add(t, seen, 3 * corners[3 * t], 3 * corners[3 * t + second], 3 * corners[3 * t + third]);
    }
  }

  add(t, seen, a, b, c) {
    const x = seen[a], y = seen[a + 1], z = seen[a + 2];
    const ux = seen[b] - x, uy = seen[b + 1] - y, uz = seen[b + 2] - z;
    const vx = seen[c] - x, vy = seen[c + 1] - y, vz = seen[c + 2] - z;
    const nx = uz * vy - uy * vz, ny = ux * vz - uz * vx, nz = uy * vx - ux * vy;
    // From behind it shows only where a hidden body has left the surface open.
    const size = Math.hypot(nx, ny, nz) * Math.sign(nz), behind = nz < 0 ? 0.05 : 0;
    if (!(nz / size > 1e-6)) return;
    this.normals[3 * t] = nx / size;
    this.normals[3 * t + 1] = ny / size;
    this.normals[3 * t + 2] = nz / size;
    const top = Math.max(0, Math.ceil(y + Math.min(0, uy, vy) - 0.5));
    const bottom = Math.min(this.height - 1, Math.floor(y + Math.max(0, uy, vy) - 0.5));
    const ends = [a, b, c, a];
    for (let row = top; row <= bottom; ++row) {
      let left = Infinity, right = -Infinity;
      for (let side = 0; side < 3; ++side) {
        const p = Math.min(ends[side], ends[side + 1]), q = Math.max(ends[side], ends[side + 1]);
        const share = (row + 0.5 - seen[p + 1]) / (seen[q + 1] - seen[p + 1]);
        if (!(share >= 0 && share <= 1)) continue;
        const crossing = seen[p] + share * (seen[q] - seen[p]);
        left = Math.min(left, crossing);
        right = Math.max(right, crossing);
      }
      const last = Math.min(this.width - 1, Math.floor(right - 0.5));
      for (let column = Math.max(0, Math.ceil(left - 0.5)); column <= last; ++column) {
        const near = z - behind - (nx * (column + 0.5 - x) + ny * (row + 0.5 - y)) / nz;
        const pixel = row * this.width + column;
        // Where two bodies share a surface, the first keeps it, and it does not flicker.
        if (near < this.nearness[pixel] + 0.01) continue;
        this.nearness[pixel] = near;
        this.triangle[pixel] = t;
      }
    }
  }

  /// Lights each triangle's colour, and outlines faces, creases and what stands in front.
  image(colourOf, faceOf, shadow) {
    const {width, triangle, nearness, normals: n} = this;
    const image = new ImageData(width, this.height), pixels = new Uint32Array(image.data.buffer);
    const lit = new Uint32Array(faceOf.length);
    const light = t => {
      const k = 1 - shadow * (1 - Math.max(0, -0.3 * n[3 * t] - 0.5 * n[3 * t + 1] + 0.81 * n[3 * t + 2]));
      const [red, green, blue] = colourOf(t);
      return 0xff000000 | (k * blue) << 16 | (k * green) << 8 | k * red;
    };
    const parted = (p, q) => {
      const s = triangle[p], t = triangle[q];
      if (s === t) return false;
      if (s < 0 || t < 0 || faceOf[s] !== faceOf[t]) return true;
      const agreement = n[3 * s] * n[3 * t] + n[3 * s + 1] * n[3 * t + 1] + n[3 * s + 2] * n[3 * t + 2];
      return agreement < 0.5 ||
          Math.abs(nearness[p] - nearness[q]) * Math.min(n[3 * s + 2], n[3 * t + 2]) > 2;
    };
    pixels.fill(0xffffffff);
    for (let p = 0; p < pixels.length - width; ++p) {
      const t = triangle[p];
      if (t >= 0) pixels[p] = lit[t] ||= light(t);
      if (((p + 1) % width > 0 && parted(p, p + 1)) || parted(p, p + width)) pixels[p] = 0xff30241c;
    }
    return image;
  }
}
