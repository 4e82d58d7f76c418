// One plan in one scenario and update: choosing it, unpacking it, and saying how it goes.

async function loadDay() {
  const { plan, scenario, update } = state;
  const stored = await unpack(`scenario-${scenario}`);
  if (plan !== state.plan || scenario !== state.scenario || update !== state.update) return;
  const response = stored?.plans[plan];
  const day = response && {
    ...response.updates[update],
    damage: stored.damage,
    paths: stored.paths,
    need: stored.need[update],
    journeys: [...response.journeys, ...response.updates[update].journeys],
  };
  choose({ day: day ?? null, journey: null });
  find("#day").dataset.shown = [plan, scenario, update].join(" ");
}

function drawScenarioBars() {
  const shares = study.plans[state.plan].scenario_met;
  const bars = study.scenario_order.map((index) => {
    const scenario = study.scenarios[index];
    const met = `${percent(shares[index])} of the need met`;
    return html(
      "button",
      {
        type: "button",
        "aria-label": `${scenario.label}: ${met}`,
        "aria-current": index === state.scenario,
        tabindex: -1,
        click: () => choose({ scenario: index }),
        ...tipEvents(scenario.label, [met, scenario.facts]),
      },
      html("span", { style: `height: ${100 * shares[index]}%` }),
    );
  });
  find("#scenario-bars")?.replaceChildren(...bars);
}

function describeDay() {
  const { day } = state;
  find("#scenario-facts").textContent = study.scenarios[state.scenario].facts;
  find("#day-left-out").hidden = day !== null;
  for (const node of findAll(".needs-day")) node.hidden = day === null;
  if (!day) return;
  for (const node of findAll("[data-day]")) node.textContent = day.figures[node.dataset.day];
  const rows = day.met.map((met, point) =>
    html(
      "tr",
      {},
      html("th", { scope: "row" }, html("bdi", {}, study.sites[study.first_point + point].name)),
      html("td", { "data-value": day.need[point] }, plainFormat.format(day.need[point])),
      html("td", { "data-value": met }, day.need[point] > 0 ? percent(met) : "no need"),
      html("td", { "data-value": day.wait[point] ?? Infinity }, day.wait[point] === null ? "no visit" : clock(day.wait[point])),
    ),
  );
  find("#point-table tbody").replaceChildren(...rows);
  find("#point-table [aria-sort]")?.removeAttribute("aria-sort");
}

function describeJourney(journey) {
  const stops = journey.stops.map((site, index) => `${clock(journey.arrivals[index])}  ${isolate(study.sites[site].name)}`);
  const shown = stops.length > 12 ? [...stops.slice(0, 11), `and ${count(stops.length - 11, "more stop")}`] : stops;
  return [`Leaves ${isolate(study.sites[journey.home].name)} at ${clock(journey.leaves)} with ${journey.load}`, ...shown];
}

function startDay() {
  for (const key of ["scenario", "update"]) {
    const menu = find(`#${key}-menu`);
    if (!menu) continue;
    menu.addEventListener("change", () => choose({ [key]: Number(menu.value) }));
    watch([key], () => (menu.value = state[key]));
  }
  watch(["plan", "scenario"], drawScenarioBars);
  watchers.push({ keys: ["day", "scenario"], redraw: describeDay });
  watch(["plan", "scenario", "update"], loadDay);
}
