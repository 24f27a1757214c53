// Streamlit calls this module's function whenever a chart's numbers or the page's theme change.

// Streamlit's copy of plotly lies beside its main script, and sets the global `Plotly`.
const mainScript = document.querySelector('script[type="module"][src]');
const plotlyLoaded = import(new URL("PLOTLY_FILE", mainScript.src));

export default async function ({ data, parentElement, setTriggerValue }) {
  if (!data) return; // this element is only there to load plotly
  const box = parentElement.querySelector(".chart");
  box.style.height = `${data.height}px`;
  await plotlyLoaded;
  if (!box.isConnected) return;
  if (!box.drawn) followWidth(box);
  const isSameChart = box.drawn?.subject === data.subject;
  box.drawn = { ...data, theme: themeOf(box) };
  await draw(box, isSameChart ? Plotly.react : Plotly.newPlot);
  if (data.picks) passOnPicks(box, setTriggerValue);
}

async function draw(box, plot) {
  const { figure, height, config, picks, theme } = box.drawn;
  const { data, layout } = JSON.parse(figure);
  layout.title.text = `<b>${layout.title.text}</b>`;
  Object.assign(layout, { width: box.clientWidth, height, template: theme });
  if (picks) layout.dragmode = "pan";
  try {
    await plot(box, data, layout, config);
  } catch (error) {
    Plotly.purge(box); // the last numbers belong to other settings
    throw error;
  }
}

function followWidth(box) {
  const observer = new ResizeObserver(() => {
    const width = box.clientWidth;
    if (!box.isConnected) observer.disconnect();
    else if (width && box.layout && width !== box.layout.width) draw(box, Plotly.react);
  });
  observer.observe(box);
}

function passOnPicks(box, setTriggerValue) {
  const passOn = (event) => {
    // A click gives the number of a place itself, and a lasso may give it in a list.
    const numbers = (event?.points ?? []).flatMap((point) => point.customdata ?? []);
    if (numbers.length) setTriggerValue("places", numbers);
  };
  for (const event of ["plotly_click", "plotly_selected"]) {
    box.removeAllListeners(event);
    box.on(event, passOn);
  }
}

// Return a plotly template in the page's own font and colours.
function themeOf(box) {
  const style = getComputedStyle(box);
  const [red, green, blue] = style.color.match(/[\d.]+/g);
  const ink = (opacity) => `rgba(${red}, ${green}, ${blue}, ${opacity})`;
  const ground = style.getPropertyValue("--st-background-color").trim();
  const small = { family: style.fontFamily, size: 12, color: ink(0.75) };
  const axis = (standoff) => ({
    automargin: true,
    gridcolor: ink(0.1),
    zerolinecolor: ink(0.1),
    tickcolor: ink(0.1),
    tickfont: small,
    title: { font: { size: 14 }, standoff },
  });
  return {
    layout: {
      font: small,
      title: { x: 0, xanchor: "left", pad: { l: 4 }, font: { color: ink(1) } },
      legend: { valign: "top", font: { size: 12, color: ink(1) } },
      hoverlabel: { bgcolor: ground, bordercolor: ink(0.2), font: small },
      margin: { pad: 8, l: 0, r: 0 },
      paper_bgcolor: ground,
      plot_bgcolor: ground,
      xaxis: { ...axis(20), showgrid: false, zeroline: false },
      yaxis: axis(24),
    },
  };
}
