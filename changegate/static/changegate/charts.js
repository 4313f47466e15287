// Draws each `.chart` from the JSON inside it. The tables beside it hold the same figures.
const LAYOUT = {
  margin: { l: 55, r: 10, t: 30, b: 60 },
  font: { family: "system-ui, sans-serif", size: 12, color: "#1c2733" },
  legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
  paper_bgcolor: "transparent",
  plot_bgcolor: "transparent",
};
const COLOURS = ["#0b5cad", "#c2571a", "#1b7f47", "#7a4fa3", "#8fa6bd", "#a38a00"];
const FORTNIGHT = 14 * 24 * 3600 * 1000;
// Plotly reads tags in any text, and names come from users.
const plain = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const short = (text) => (text.length > 24 ? `${text.slice(0, 23)}…` : text);

// For an `accounts.charts.Chart`. `values` names the axis that carries them.
function general({ title: name, unit, series, levels }, values, trace, labels) {
  const across = values === "y" ? "x" : "y";
  const traces = Object.entries(series).map(([key, figures], position) => ({
    name: plain(key),
    [values]: figures,
    marker: { color: COLOURS[position % COLOURS.length] },
    ...trace,
  }));
  const shapes = Object.entries(levels).map(([key, level]) => ({
    type: "line",
    name: plain(key),
    showlegend: true,
    [`${across}ref`]: "paper",
    [`${across}0`]: 0,
    [`${across}1`]: 1,
    [`${values}0`]: level,
    [`${values}1`]: level,
    line: { color: "#b3261e", dash: "dash", width: 1.5 },
  }));
  const axis = { fixedrange: true, automargin: true, gridcolor: "#e5eaef" };
  const showlegend = traces.length + shapes.length > 1;
  return [
    traces,
    {
      heading: name,
      shapes,
      showlegend,
      margin: { ...LAYOUT.margin, t: showlegend ? 30 : 8, b: 35 },
      [`${values}axis`]: { ...axis, title: { text: plain(unit) }, rangemode: "tozero", exponentformat: "B" },
      [`${across}axis`]: { ...axis, ...labels },
    },
  ];
}

const KINDS = {
  lines(chart) {
    const mode = chart.labels.length > 40 ? "lines" : "lines+markers";
    // A time axis of so few days would be marked in hours, or in milliseconds.
    const brief = Math.abs(Date.parse(chart.labels.at(-1)) - Date.parse(chart.labels[0])) < FORTNIGHT;
    const trace = { x: chart.labels.map(plain), mode, line: { width: 1.6 }, connectgaps: false };
    return general(chart, "y", trace, brief ? { type: "category", nticks: 4 } : {});
  },

  steps(chart) {
    return general(chart, "y", { x: chart.labels.map(plain), mode: "lines", line: { shape: "hvh", width: 1.6 } }, { type: "category", nticks: 4 });
  },

  bars(chart) {
    const positions = chart.labels.map((_, position) => position);
    const trace = { type: "bar", orientation: "h", y: positions, customdata: chart.labels.map(plain), hovertemplate: "%{customdata}: %{x:,.4~r}<extra></extra>" };
    const labels = { tickvals: positions, ticktext: chart.labels.map((label) => plain(short(label)) + " "), autorange: "reversed", showgrid: false, zeroline: false };
    const [traces, layout] = general(chart, "x", trace, labels);
    return [traces, { ...layout, height: 105 + positions.length * (12 + 14 * traces.length) }];
  },

  timings(scenario) {
    const { timings } = scenario;
    const longest = Math.max(...timings.flatMap((timing) => [timing.before, timing.after]));
    const [scale, unit] = longest >= 120 ? [1 / 60, "min"] : longest >= 2 ? [1, "s"] : [1000, "ms"];
    const measured = scenario.projected ? "Projected time" : "Time to first solution";
    // With many sessions, one side's bars would hide the other's.
    const shape = timings.length > 40 ? { mode: "lines", line: { width: 1.2 } } : { type: "bar" };
    const trace = (side, name, color) => ({
      ...shape,
      name,
      marker: { color },
      x: timings.map((_, position) => position),
      y: timings.map((timing) => (timing[side] === null ? null : timing[side] * scale)),
      customdata: timings.map((timing) => timing.day),
      hovertemplate: `%{customdata}: %{y:.3r} ${unit}`,
    });
    const every = Math.ceil(timings.length / 6);
    const ticks = timings.map((_, position) => position).filter((position) => position % every === 0);
    return [
      [trace("before", "Before", "#8fa6bd"), trace("after", "After", "#0b5cad")],
      {
        heading: scenario.name,
        xaxis: { tickvals: ticks, ticktext: ticks.map((position) => timings[position].day), fixedrange: true },
        yaxis: { title: { text: `${scenario.indicator ? "Order, 95th percentile" : measured} (${unit})` }, rangemode: "tozero", fixedrange: true, gridcolor: "#e5eaef" },
      },
    ];
  },

  prices({ zones, chosen, periods, prices }) {
    const few = zones.length <= 10;
    const traces = zones.map((name, zone) => ({
      name: plain(name),
      x: periods,
      y: prices[zone],
      mode: "lines",
      showlegend: few || zone === chosen,
      line: { shape: "hvh", width: zone === chosen ? 3 : 1.2, ...(few ? {} : { color: zone === chosen ? "#0b5cad" : "#c3ced9" }) },
    }));
    traces.push(...traces.splice(chosen, 1)); // drawn last, and so on top
    return [traces, { xaxis: { type: "category", nticks: 8, title: { text: "Period" } }, yaxis: { title: { text: "EUR/MWh" } } }];
  },

  curves({ supply, demand, price, volume }) {
    const line = (name, { volumes, prices }, color) => ({ name, x: volumes, y: prices, mode: "lines", line: { color } });
    const point = { name: "Clearing point", x: [volume], y: [price], mode: "markers", marker: { size: 11, color: "#1c2733" } };
    // Orders at the price limits would flatten the part that matters. A double click shows all.
    const reach = Math.max(150, Math.abs(price));
    return [
      [line("Supply", supply, "#0b5cad"), line("Demand", demand, "#c2571a"), point],
      { xaxis: { title: { text: "MW" } }, yaxis: { title: { text: "EUR/MWh" }, range: [price - reach, price + reach] } },
    ];
  },
};

function draw(chart) {
  if (chart.classList.contains("drawn") || chart.closest("details:not([open])")) return;
  const [traces, { heading, ...layout }] = KINDS[chart.dataset.kind](JSON.parse(chart.querySelector("script").textContent));
  const add = (className, textContent) => chart.appendChild(Object.assign(document.createElement("div"), { className, textContent }));
  if (heading) add("chart-heading", heading); // Plotly's own title cannot wrap, and runs into the legend on a phone
  const plot = add("plot", "");
  if (layout.height) plot.style.height = `${layout.height}px`;
  chart.classList.add("drawn");
  Plotly.newPlot(plot, traces, { ...LAYOUT, ...layout }, { displayModeBar: false, responsive: true });
}

const drawAll = () => document.querySelectorAll(".chart").forEach(draw);
document.addEventListener("toggle", drawAll, true);
drawAll();
