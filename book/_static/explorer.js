// The explorers' controls. This does nothing on a page that has no element of class "explorer".
"use strict";
document.addEventListener("DOMContentLoaded", () => {
  const { number, series, plane } = explorerCharts;
  const clamp = (value, { low, high }) => Math.min(high, Math.max(low, value));
  const isLogarithmic = ({ low, high }) => low > 0 && high / low >= 50;

  function sliderHtml(slider) {
    const { name, symbol, label, low, high } = slider;
    const [min, max] = isLogarithmic(slider) ? [low, high].map(Math.log10) : [low, high];
    const step = isLogarithmic(slider) ? 0.01 : 10 ** Math.floor(Math.log10((high - low) / 100));
    return `<div class="slider" data-name="${name}">
      <label for="explorer-${name}">${label}&nbsp;${symbol}</label>
      <input type="number" id="explorer-${name}" name="${name}" min="${low}" max="${high}" step="any">
      <input type="range" aria-label="${label} ${name}" min="${min}" max="${max}" step="${step}">
      <small role="alert"></small></div>`;
  }

  function layout({ presets, forms, groups, states }) {
    const buttons = Object.keys(presets).map((title) => `<button type="button">${title}</button>`);
    const options = forms.map(({ title }, i) => `<option value="${i}">${title}</option>`);
    const folds = Object.entries(groups).map(
      ([title, sliders], i) => `<details ${i ? "" : "open"}><summary>${title}</summary>
        ${sliders.map(sliderHtml).join("")}</details>`,
    );
    const key = (style, words) => `<span><svg><path class="${style}" d="M1 6h20"/></svg>${words}</span>`;
    const phase = `<div class="plane"><svg role="img" aria-label="Phase plane"></svg><p class="key">
      ${states.map((name, i) => key(`nullcline state-${i}`, `<i>${name}</i> steady`)).join("")}
      ${key("orbit", "run from ◆")}${key("divider", "basin boundary")}</p></div>`;
    return `<div class="presets" role="group" aria-label="Presets">${buttons.join("")}</div>
      <div class="controls">
        <select name="form" aria-label="Form of the model">${options.join("")}</select>
        <label class="switch"><input type="checkbox" name="log"> logarithmic axes</label>
        ${folds[0]}<p class="derived"></p>${folds.slice(1).join("")}</div>
      <div class="results">${states.length === 2 ? phase : ""}
        <div class="series"><svg role="img" aria-label="Time series of each state"></svg></div>
        <div class="equilibria"><p role="status"></p><table></table></div></div>`;
  }

  function tableHtml(states, equilibria) {
    const rows = equilibria.map(({ state, kind, eigenvalues: [[real, imaginary]] }) => {
      const spirals = Math.abs(imaginary) > 1e-6 * Math.abs(real) && kind !== "borderline";
      const turn = spirals ? ` ± ${number(Math.abs(imaginary), 2)}i` : "";
      const cells = [...state.map((x) => number(x)), kind === "borderline" ? 0 : number(real, 3) + turn];
      const label = `<th scope="row"><span class="bullet ${kind}"></span>${kind}</th>`;
      return `<tr>${label}${cells.map((cell) => `<td>${cell}</td>`).join("")}</tr>`;
    });
    const heads = ["Equilibrium", ...states.map((name) => `<i>${name}</i>`), "Leading eigenvalue"];
    const head = heads.map((words) => `<th scope="col">${words}</th>`).join("");
    return `<thead><tr>${head}</tr></thead><tbody>${rows.join("")}</tbody>`;
  }

  function summary({ equilibria, run }) {
    const stable = equilibria.filter(({ kind }) => kind === "stable").length;
    const count = `${equilibria.length} ${equilibria.length === 1 ? "equilibrium" : "equilibria"}`;
    const cut = run.complete ? "" : ` The run could only be followed to ${number(run.times.at(-1), 3)}.`;
    return `${count}, ${stable || "none"} stable.${stable > 1 ? " The start decides the outcome." : ""}${cut}`;
  }

  function start(root) {
    const { spec } = root;
    root.innerHTML = layout(spec);
    const find = (selector) => root.querySelector(selector);
    const sliders = Object.values(spec.groups).flat();
    const presets = Object.values(spec.presets);
    const buttons = [...root.querySelectorAll(".presets button")];
    const names = spec.states.map((name) => {
      const { label } = sliders.find((slider) => slider.name === name);
      return `${label} <tspan font-style="italic">${name}</tspan>`;
    });
    const values = { ...presets[0] };
    let [frame, timer, stateAt, solved] = [0, 0, null, {}];

    // The address is read only for known names, and only as numbers within their ranges.
    function readAddress() {
      const query = new URLSearchParams(location.search);
      const choices = [["form", spec.forms.length - 1], ["log", 1]];
      const limits = [...sliders, ...choices.map(([name, high]) => ({ name, high, low: 0, whole: true }))];
      for (const limit of limits) {
        const value = Number(query.get(limit.name)?.trim() || NaN);
        if (Number.isFinite(value)) values[limit.name] = clamp(limit.whole ? Math.round(value) : value, limit);
      }
    }

    function writeAddress() {
      const changed = Object.entries(values).filter(([name, value]) => value !== presets[0][name]);
      const address = new URL(location.href);
      address.search = new URLSearchParams(changed);
      history.replaceState(history.state, "", address);
      timer = 0;
    }

    function showControls(typing) {
      const used = [...spec.forms[values.form].parameters, ...spec.states, "end"];
      for (const slider of sliders) {
        const [row, value] = [find(`[data-name="${slider.name}"]`), values[slider.name]];
        const [box, track] = row.querySelectorAll("input");
        row.hidden = !used.includes(slider.name);
        if (box !== typing) box.value = value;
        if (track !== typing) track.value = isLogarithmic(slider) ? Math.log10(value) : value;
        track.setAttribute("aria-valuetext", value);
        complain(row, "");
      }
      [find("select").value, find("[name=log]").checked] = [values.form, values.log];
      buttons.forEach((button, i) => {
        const current = Object.keys(values).every((name) => values[name] === presets[i][name]);
        button.setAttribute("aria-pressed", current);
      });
    }

    function complain(row, words) {
      row.querySelector("small").textContent = words;
      row.querySelector("input").setAttribute("aria-invalid", Boolean(words));
    }

    function draw() {
      const form = spec.forms[values.form];
      const [p, first] = [form.parameters, spec.states].map((keys) => keys.map((key) => values[key]));
      const key = String([values.form, p]);
      if (solved.key !== key) solved = { key, equilibria: explorerSolver.equilibria(form, p) };
      const run = explorerSolver.simulate(form, p, first, values.end);
      const result = { ...solved, run, form, p, names, log: values.log, end: values.end };
      const [chart, phase] = [find(".series > svg"), find(".plane > svg")];
      const size = (svg) => [svg.clientWidth, svg.clientHeight];
      const sizes = [chart, phase].map((svg) => svg && size(svg));
      chart.innerHTML = series(result, ...sizes[0]);
      if (phase) ({ svg: phase.innerHTML, state: stateAt } = plane(result, ...sizes[1]));
      find("table").innerHTML = tableHtml(spec.states, solved.equilibria);
      const [status, words] = [find("[role=status]"), summary(result)];
      if (status.textContent !== words) status.textContent = words;
      const derived = form.derived(first, p).map((v, i) => `${form.derivedSymbols[i]} = ${number(v, 4)}`);
      find(".derived").innerHTML = derived.length ? `These give ${derived.join(", ")}.` : "";
      [root.result, frame] = [result, 0];
    }

    const redraw = () => (frame ||= requestAnimationFrame(draw));

    function set(changes, typing) {
      Object.assign(values, changes);
      showControls(typing);
      redraw();
      // Browsers ration changes to the address, so those in quick succession are batched.
      if (!timer) writeAddress();
      timer ||= setTimeout(writeAddress, 700);
    }

    for (const slider of sliders) {
      const row = find(`[data-name="${slider.name}"]`);
      const [box, track] = row.querySelectorAll("input");
      track.addEventListener("input", () => {
        const value = track.valueAsNumber;
        const rounded = isLogarithmic(slider) ? Number((10 ** value).toPrecision(3)) : value;
        set({ [slider.name]: clamp(rounded, slider) }, track);
      });
      const fits = () => box.valueAsNumber === clamp(box.valueAsNumber, slider);
      box.addEventListener("input", () => fits() && set({ [slider.name]: box.valueAsNumber }, box));
      box.addEventListener("change", () => {
        const kept = `The charts still use ${values[slider.name]}.`;
        if (!fits()) complain(row, `Give a number from ${slider.low} to ${slider.high}. ${kept}`);
      });
    }
    buttons.forEach((button, i) => button.addEventListener("click", () => set(presets[i])));
    find("select").addEventListener("change", ({ target }) => set({ form: Number(target.value) }));
    find("[name=log]").addEventListener("change", ({ target }) => set({ log: Number(target.checked) }));
    find(".plane > svg")?.addEventListener("click", ({ currentTarget, clientX, clientY }) => {
      const { left, top } = currentTarget.getBoundingClientRect();
      const entries = stateAt([clientX - left, clientY - top]).map((value, i) => {
        const slider = sliders.find(({ name }) => name === spec.states[i]);
        return [slider.name, clamp(Number(value.toPrecision(3)), slider)];
      });
      set(Object.fromEntries(entries));
    });

    readAddress();
    showControls();
    draw();
    new ResizeObserver(redraw).observe(find(".series"));
  }

  document.querySelectorAll(".explorer").forEach(start);
});
