// Draws the charts one by one, so that the page can be read and scrolled meanwhile.
(async () => {
  const config = {
    responsive: true,
    displaylogo: false,
    doubleClick: "autosize",
    modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
  };
  for (const chart of document.querySelectorAll(".chart")) {
    const { data, layout, steers } = JSON.parse(chart.nextElementSibling.textContent);
    await Plotly.newPlot(chart, data, layout, config);
    if (steers) {
      chart.on("plotly_click", ({ points }) => {
        const middle = points[0].x * steers.scale;
        const range = [middle - steers.width / 2, middle + steers.width / 2];
        Plotly.relayout(steers.chart, { "xaxis.range": range });
      });
    }
    await new Promise((resume) => setTimeout(resume));
  }
  document.body.dataset.drawn = "all";
})();
