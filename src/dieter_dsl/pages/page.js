// Draws the charts one by one, so that the page can be read and scrolled meanwhile.
const shownCharts = () =>
  [...document.querySelectorAll(".chart")].filter((chart) => !chart.closest("[hidden]"));

async function draw() {
  delete document.body.dataset.drawn;
  const config = {
    responsive: true,
    displaylogo: false,
    doubleClick: "autosize",
    modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
  };
  for (const chart of shownCharts()) {
    if (chart.closest("[hidden]")) return; // another member has been chosen meanwhile
    if (chart.data) {
      Plotly.Plots.resize(chart);
      continue;
    }
    const { data, layout, steers } = JSON.parse(chart.nextElementSibling.textContent);
    await Plotly.newPlot(chart, data, layout, config);
    if (steers) {
      chart.on("plotly_click", ({ points }) => {
        const middle = points[0].x * steers.scale;
        const range = [middle - steers.width / 2, middle + steers.width / 2];
        const steered = shownCharts().find(({ id }) => id === steers.chart);
        Plotly.relayout(steered, { "xaxis.range": range });
      });
    }
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "all";
}

const chooser = document.getElementById("member");

function show() {
  for (const part of document.querySelectorAll("[data-member]")) {
    part.hidden = part.dataset.member !== chooser.value;
  }
  draw();
}

chooser?.addEventListener("change", show);
show();
