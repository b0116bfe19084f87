// The policy as a tree: a row for each branch, which leaves its parent's row where it forks.

// Depth first, and the latest fork first, so that no two lines cross.
function branchesInOrder(plan, parent = 0) {
  const children = plan.map((_, index) => index).filter((index) => index && plan[index].parent === parent);
  children.sort((a, b) => plan[b].forksAt - plan[a].forksAt);
  return [parent, ...children.flatMap((child) => branchesInOrder(plan, child))];
}

function drawTree() {
  const { picture } = view;
  if (!picture?.plan.length) return $("branches").replaceChildren(element("p", "", "No plan in this cycle"));
  const { plan } = picture;
  const order = branchesInOrder(plan);
  const cells = order.map((index) => plan[index].maneuvers.map((maneuver, step) =>
    step < plan[index].forksAt ? element("span") : element("span", step ? "taken" : "", swatch(maneuver))));
  order.forEach((index, row) => {
    const { parent, forksAt } = plan[index];
    for (let above = order.indexOf(parent); above < row; above++) {
      cells[above][forksAt].classList.add("down");
      cells[above + 1][forksAt].classList.add("up");
    }
  });
  const rows = order.map((index, row) => branchRow(plan, index, cells[row]));
  const rest = 1 - plan.reduce((sum, branch) => sum + branch.probability, 0);
  const note = rest >= 0.001 ? [element("p", "legend", `Less likely branches have the other ${percent(rest)}.`)] : [];
  $("branches").replaceChildren(treeAxis(picture), ...rows, ...note);
}

function treeAxis(picture) {
  const steps = picture.plan[0].maneuvers.length;
  const every = Math.ceil(steps / 3);
  const labels = Array.from({ length: steps }, (_, step) => element("span", "", step % every ? "" : secondsAt(picture, step)));
  return element("div", "branch axis", element("span", "steps", ...labels), element("span", "number", "chance"));
}

function branchRow(plan, index, cells) {
  const { probability, condition } = plan[index];
  const words = index ? ["if ", ...phrase(condition)] : [plan.length > 1 ? "most likely" : "the only likely path"];
  const chance = probability < 0.001 ? percent(probability) : `${(100 * probability).toFixed(1)}%`;
  const row = element("button", "branch", element("span", "steps", ...cells), element("span", "number", chance), element("span", "condition", ...words));
  row.dataset.branch = index;
  row.onclick = () => pickBranch(index);
  return row;
}

function markPickedBranch() {
  for (const row of $("branches").querySelectorAll("button")) row.setAttribute("aria-pressed", Number(row.dataset.branch) === view.branch);
}
