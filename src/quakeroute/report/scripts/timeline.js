// The vehicles' timeline: a row for each, a dot for each stop, a pale line for the way back.

const TIMELINE_GROUPS = { haul: "Haulers fill the depots", tour: "Trucks tour the points", flight: "Helicopters bring the rest" };

function timelineRow(journey, index, place) {
  const last = journey.arrivals.at(-1);
  const bar = (kind, from, to) => html("i", { class: kind, style: `left: ${place(from)}%; width: ${place(to) - place(from)}%` });
  return html(
    "button",
    {
      type: "button",
      class: `row ${journey.kind}`,
      "data-journey": index,
      "aria-label": [journey.name, ...describeJourney(journey)].join("; "),
      click: () => choose({ journey: state.journey === index ? null : index }),
      ...tipEvents(journey.name, describeJourney(journey)),
    },
    html("span", { class: "who" }, html("bdi", {}, journey.name), " ", html("bdi", { class: "muted" }, study.sites[journey.home].name)),
    html(
      "span",
      { class: "track" },
      bar("back", last, journey.returns ?? last),
      bar("out", journey.leaves, last),
      journey.arrivals.map((arrival) => html("b", { style: `left: ${place(arrival)}%` })),
    ),
  );
}

function timelineAxis(end, place) {
  const steps = [5, 10, 15, 30, 60, 120, 180, 360, 720];
  const step = steps.find((minutes) => end / minutes <= 5) ?? 60 * roundStep(end / 300);
  const labels = [];
  for (let minutes = 0; minutes <= 0.95 * end; minutes += step) {
    labels.push(html("span", { style: `left: ${place(minutes)}%` }, clock(minutes)));
  }
  find("#timeline").style.setProperty("--step", `${place(step)}%`);
  return html("div", { class: "row clock" }, html("span", { class: "who" }, "Hours from the start"), html("span", { class: "track" }, labels));
}

function drawTimeline() {
  const journeys = state.day?.journeys ?? [];
  const end = 1.02 * Math.max(1, ...journeys.map((journey) => journey.returns ?? journey.arrivals.at(-1)));
  const place = (minutes) => (100 * minutes) / end;
  const rows = journeys.flatMap((journey, index) => [
    ...(journey.kind === journeys[index - 1]?.kind ? [] : [html("h4", {}, TIMELINE_GROUPS[journey.kind])]),
    timelineRow(journey, index, place),
  ]);
  const nothing = html("p", { class: "muted" }, "No vehicle moves.");
  find("#timeline").replaceChildren(...(rows.length ? [timelineAxis(end, place), ...rows] : [nothing]));
}

function markChosenJourney() {
  for (const row of findAll("#timeline [data-journey]")) {
    row.setAttribute("aria-pressed", Number(row.dataset.journey) === state.journey);
  }
}

function startTimeline() {
  watch(["day"], drawTimeline);
  watch(["day", "journey"], markChosenJourney);
}
