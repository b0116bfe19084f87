// Drawing on a canvas, in CSS pixels.
class Pen {
  constructor(canvas) {
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    canvas.width = this.width * devicePixelRatio;
    canvas.height = this.height * devicePixelRatio;
    this.context = canvas.getContext("2d");
    this.context.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.context, { textBaseline: "middle", lineJoin: "round" });
  }

  line(points, colour, { width = 1, dash = [], dashOffset = 0, opacity = 1, closed = false } = {}) {
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width, lineDashOffset: dashOffset, globalAlpha: opacity });
    this.context.setLineDash(dash);
    this.trace(points);
    if (closed) this.context.closePath();
    this.context.stroke();
  }

  shape(points, colour, opacity = 1) {
    Object.assign(this.context, { fillStyle: colour, globalAlpha: opacity });
    this.trace(points);
    this.context.fill();
  }

  box(x, y, width, height, colour, opacity = 1) {
    Object.assign(this.context, { fillStyle: colour, globalAlpha: opacity });
    this.context.fillRect(x, y, width, height);
  }

  dot([x, y], radius, colour, opacity = 1) {
    Object.assign(this.context, { fillStyle: colour, globalAlpha: opacity });
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, 2 * Math.PI);
    this.context.fill();
  }

  text(words, [x, y], colour, align = "center", weight = 400) {
    Object.assign(this.context, { fillStyle: colour, textAlign: align, globalAlpha: 1, font: `${weight} 11px system-ui, sans-serif` });
    this.context.fillText(words, x, y);
  }

  // With a dark edge, so that it can be read over a car.
  label(words, [x, y], colour) {
    Object.assign(this.context, { strokeStyle: COLOURS.asphalt, lineWidth: 3, textAlign: "center", globalAlpha: 1, font: "11px system-ui, sans-serif" });
    this.context.setLineDash([]);
    this.context.strokeText(words, x, y);
    this.text(words, [x, y], colour);
  }

  within(x, y, width, height, draw) {
    this.context.save();
    this.context.beginPath();
    this.context.rect(x, y, width, height);
    this.context.clip();
    draw();
    this.context.restore();
  }

  trace(points) {
    this.context.beginPath();
    for (const [x, y] of points) this.context.lineTo(x, y);
  }
}

// Round values from `low` to `high`, of which there are about `most` or fewer.
function ticks(low, high, most) {
  const least = (high - low || 1) / Math.max(most, 1);
  const power = 10 ** Math.floor(Math.log10(least));
  const spacing = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const values = [];
  for (let count = Math.ceil(low / spacing); count * spacing <= high; count++) values.push(+(count * spacing).toPrecision(12));
  return values;
}
