// Finding a gate, a port or a country to shut, by any of its names.

function scoredGates(typed) {
  const wanted = fold(typed);
  return DATA.gates.flatMap(({ name }, gate) => {
    const keys = [name, ...DATA.gateNames[gate]].map(fold);
    const score = keys.includes(wanted) ? 2 * WHOLE_NAME : keys.some((key) => key.includes(wanted)) ? 3.5 : 0;
    return wanted && score ? [[score, `${DATA.gateNames[gate][0]} (gate)`, { gate }]] : [];
  });
}

function targetMatches(typed) {
  const shut = (target) => addShock(target, ("gate" in target ? GATE_ACTIONS : PLACE_ACTIONS)[0]);
  return [...scoredGates(typed), ...scoredPlaces(NORMAL_VIEW.ports, typed)]
    .sort(([a], [b]) => b - a)
    .map(([, title, target]) => ({ title, choose: () => shut(target) }));
}
