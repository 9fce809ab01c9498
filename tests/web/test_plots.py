"""Each kind of job gets its plot without being asked, and the plot holds the CSV's own values."""

import itertools
import json

import pytest
from playwright.sync_api import expect

from e2e.harness import ROOT
from web.plotting import TREE, numbers, shared_view, view, where  # noqa: F401

# ruff: noqa: F811


def assert_curve(series, rows, x, y, error=None):
    assert (series["x"], series["y"]) == (numbers(rows, x), numbers(rows, y))
    assert any(series["y"])
    if error:
        assert series["error_y"]["array"] == numbers(rows, error)


def assert_band(band, rows, column, error_column):
    values = zip(numbers(rows, column), numbers(rows, error_column), strict=True)
    edges = {value + sign * error for value, error in values for sign in (-1, 1)}
    assert set(band["y"]) - {None} == edges


def assert_steps(series, rows, start, end, y):
    assert series["x"] == [*numbers(rows, start), float(rows[-1][end])]
    assert series["y"][:-1] == numbers(rows, y) and series["line"]["shape"] == "hv"


def count_spikes(voltages):
    """Rises from the model's re-arming level to its spike level."""
    beyond = [voltage for voltage in voltages if abs(voltage) >= 20]
    return sum(before < 0 < after for before, after in itertools.pairwise(beyond))


def test_a_sweep_is_a_curve_with_error_bars_on_an_axis_that_suits_its_grid(view):
    job = view.run(TREE, "--kappa=log:1000:1:5", "--duration=2")
    view.open(job)
    rows = view.csv(job, "trees")[::-1]
    plot = view.plot()
    (series,) = plot["series"]
    assert_curve(series, rows, "kappa", "rate_hz", "rate_se_hz")
    assert plot["layout"]["xaxis"]["type"] == "log"
    expect(view.graph.locator(".xtitle")).to_have_text("Coupling κ (mS/cm²)")
    expect(view.graph.locator(".errorbar")).to_have_count(5)

    view.choose("y", "cv")
    assert_curve(view.series()[0], rows, "kappa", "cv", "cv_se")

    view.open(view.run(TREE, "--current=30:60:10", "--duration=0.5"))
    assert view.plot()["layout"]["xaxis"]["type"] == "linear"


def test_a_logarithmic_axis_keeps_a_zero(view):
    view.open(view.run(TREE, "--kappa=0,log:1:100:3", "--duration=0.5"), "logx=on")
    (series,) = view.series()
    assert 0 < series["x"][0] < 1 and series["x"][1:] == [1, 10, 100]
    assert view.ticks()[:2] == ["0", "1"]
    expect(view.caption).to_contain_text("not to scale")


def test_three_parameters_give_a_family_of_curves_in_a_named_slice(view):
    job = view.run(
        TREE, "--kappa=1,10,100", "--current=30:60:10", "--noise=100,500", "--duration=1"
    )
    view.open(job)
    rows = view.csv(job, "trees")
    for noise in ("100", "500"):
        view.choose("at.noise", noise)
        for series, kappa in zip(view.series(), ("1", "10", "100"), strict=True):
            own = where(rows, kappa=kappa, noise=noise)
            assert_curve(series, own, "current", "rate_hz", "rate_se_hz")
        expect(view.caption).to_contain_text(f"Only for: S = {noise}")
    assert view.legend() == ["κ = 1 mS/cm²", "κ = 10 mS/cm²", "κ = 100 mS/cm²"]


def test_two_long_grids_give_a_heat_map(view):
    job = view.run(TREE, "--kappa=log:1:1000:10", "--current=60:20:-5", "--duration=0.2")
    view.open(job)
    rows = view.csv(job, "trees")
    (heat_map,) = view.series()
    expected = [numbers(where(rows, current=str(j)), "rate_hz") for j in range(20, 65, 5)]
    assert heat_map["z"] == expected
    assert heat_map["y"] == [17.5 + 5 * i for i in range(10)]

    view.click(100, 45)
    expect(view.point).to_contain_text("Coupling κ100 mS/cm²Current J45 µA/cm²")


def test_an_ensemble_gives_a_distribution_that_is_weighted_by_probability(view):
    job = view.run("--ensemble=full-binary", "--p0=0.3", "--duration=0.5")
    view.open(job, "table=trees")
    rows = view.csv(job, "trees")
    assert len(set(numbers(rows, "probability"))) > 5
    (series,) = view.series()
    trees = list(zip(numbers(rows, "rate_hz"), numbers(rows, "probability"), strict=True))
    bins = list(itertools.pairwise(series["x"]))
    masses = [sum(p for rate, p in trees if start <= rate < end) for start, end in bins]
    assert sum(masses) == pytest.approx(1, abs=1e-12)
    densities = [mass / (end - start) for mass, (start, end) in zip(masses, bins, strict=True)]
    assert series["y"][:-1] == pytest.approx(densities, abs=1e-12)


def test_an_ensemble_sweep_gives_its_mean_and_leads_to_its_trees(view):
    job = view.run("--ensemble=full-binary", "--generations=3", "--kappa=10,1000", "--duration=1")
    view.open(job)
    (series,) = view.series()
    assert_curve(series, view.csv(job, "summary"), "kappa", "mean_rate_hz", "mean_rate_se_hz")

    view.click(1000, series["y"][1])
    expect(view.point.locator(".tree-gallery svg")).to_have_count(4)
    view.point.get_by_role("link", name="Plot the trees").click()
    expect(view.page.get_by_role("link", name="Trees", exact=True)).to_have_attribute(
        "aria-current", "page"
    )
    trees = view.csv(job, "trees")
    rows = where(trees, kappa="1000")
    (dots,) = view.series()
    assert dots["x"] == [int(row["leaves"]) / int(row["nodes"]) for row in rows]
    assert dots["y"] == numbers(rows, "rate_hz")

    view.open(job, "table=trees")
    for series, row in zip(view.series(), rows, strict=True):
        assert_curve(series, where(trees, parents=row["parents"]), "kappa", "rate_hz")


def test_trees_that_are_drawn_twice_both_count(view):
    job = view.run("--ensemble=full-binary", "--generations=3", "--samples=12", "--duration=0.2")
    view.open(job, "table=trees&plot=trees")
    rows = view.csv(job, "trees")
    assert len({row["parents"] for row in rows}) < len(rows)
    assert view.series()[0]["y"] == numbers(rows, "rate_hz")


def test_a_collection_gives_its_trees_by_name(view):
    cells = [ROOT / "examples" / "cells" / f"cell{n}.swc" for n in (1, 2, 3, 6)]
    job = view.run("--tree-file", *cells, "--duration=1")
    view.open(job)
    rows = view.csv(job, "trees")
    (series,) = view.series()
    names = view.ticks()
    plotted = {names[x]: y for x, y in zip(series["x"], series["y"], strict=True)}
    assert plotted == {row["name"]: float(row["rate_hz"]) for row in rows}
    assert [plotted[name] for name in names] == sorted(plotted.values())

    view.click(0, plotted[names[0]])
    nodes = where(rows, name=names[0])[0]["nodes"]
    expect(view.point.get_by_role("img", name=f"Nodes: {nodes}.")).to_be_visible()


def test_a_lesion_gives_the_change_for_each_leaf(view):
    job = view.run(TREE, "--lesion=each-leaf", "--duration=2")
    view.open(job)
    rows = view.csv(job, "trees")
    (series,) = view.series()
    assert view.ticks() == ["(intact)", "2", "3", "4"]
    assert series["y"] == numbers(rows, "rate_change_hz")
    assert series["error_y"]["array"] == numbers(rows, "rate_change_se_hz")

    view.click(2, series["y"][2])
    expect(view.point.locator(".lost")).to_have_text("Removed leaf 3")


def test_thresholds_give_the_onset_the_offset_and_the_limit(view):
    job = view.run("--kind=threshold", TREE, "--kappa=10,100,1000")
    view.open(job)
    rows = view.csv(job, "trees")
    for series, name in zip(view.series(), ("onset", "offset", "limit"), strict=True):
        assert_curve(series, rows, "kappa", f"{name}_current")


def test_a_trace_gives_each_node_over_the_stimulus(view):
    stimulus = ["--stimulus=step", "--onset-ms=10", "--hold-ms=20"]
    job = view.run("--kind=trace", TREE, "--nodes=0,4", "--duration=0.05", *stimulus)
    view.open(job)
    rows = view.csv(job, "trace")
    for series, column in zip(view.series(), ("v_0_mv", "v_4_mv", "stimulus"), strict=True):
        assert series["x"] == numbers(rows, "time_ms")
        # A voltage has single precision, which JSON and CSV may print with different digits.
        assert series["y"] == pytest.approx(numbers(rows, column), rel=2**-23)
    assert view.legend() == ["Node 0", "Node 4"]


def test_a_long_trace_is_thinned_to_its_extremes_until_one_zooms_in(view):
    job = view.run("--kind=trace", "--parents=-1", "--duration=1")
    view.open(job)
    rows = view.csv(job, "trace")
    times, voltages = numbers(rows, "time_ms"), numbers(rows, "v_0_mv")
    (series,) = view.series()
    assert len(series["y"]) < len(rows) / 4
    extremes = [min(series["y"]), max(series["y"])]
    assert extremes == pytest.approx([min(voltages), max(voltages)], rel=2**-23)
    assert count_spikes(series["y"]) == count_spikes(voltages) > 20
    expect(view.caption).to_contain_text("thinned")

    start, end = view.pixel(400, -20), view.pixel(500, -20)
    view.page.mouse.move(*start)
    view.page.mouse.down()
    view.page.mouse.move(*end, steps=3)
    view.page.mouse.up()
    expect(view.caption).not_to_contain_text("thinned")
    assert "zoomx=" in view.page.url
    shown = [time for time in view.series()[0]["x"] if 405 < time < 495]
    assert shown == [time for time in times if 405 < time < 495]
    view.page.get_by_role("button", name="Reset zoom").click()
    expect(view.caption).to_contain_text("thinned")


def test_recordings_of_several_trees_and_points_are_shown_one_at_a_time(view):
    trees = ["--ensemble=full-binary", "--generations=3", "--samples=6", "--sample-seed=1"]
    job = view.run("--kind=trace", *trees, "--kappa=5,50", "--duration=0.005")
    view.open(job, "at.kappa=50&at.tree=6")
    rows = where(view.csv(job, "trace"), row="11")
    assert view.series()[0]["y"] == pytest.approx(numbers(rows, "v_0_mv"), rel=2**-23)
    view.choose("by", "tree")
    assert [len(series["y"]) for series in view.series()] == [len(rows)] * 6

    view.open(view.run("--kind=trace", TREE, "--kappa=5,50,5", "--duration=0.005"))
    assert [series["x"] for series in view.series()] == [numbers(rows, "time_ms")]


def test_spikes_give_a_raster_and_a_histogram(view):
    job = view.run("--kind=spikes", TREE, "--duration=4")
    view.open(job)
    assert_curve(view.series()[0], view.csv(job, "spikes"), "time_ms", "trial")

    view.open(job, "table=histogram")
    view.choose("bin", "5")
    rows = view.cli.csv("results", job, "--table=histogram", "--bin-width-ms=5")
    assert_steps(view.series()[0], rows, "bin_start_ms", "bin_end_ms", "density_per_ms")


def test_a_mean_to_a_precision_gives_its_distribution_with_errors(view):
    job = view.run("--ensemble=uniform", "--model=effective", "--mean-precision=1%")
    view.open(job)
    rows = view.csv(job, "distribution")
    plot = view.plot()
    assert_steps(plot["series"][0], rows, "bin_start_hz", "bin_end_hz", "density_per_hz")
    assert_band(plot["bands"][0], rows, "density_per_hz", "density_se_per_hz")


def test_a_dense_raster_counts_every_spike(view):
    job = view.run("--kind=spikes", "--parents=-1", "--duration=80")
    view.open(job)
    (cells,) = view.series()
    assert sum(map(sum, cells["z"])) == len(view.csv(job, "spikes"))
    expect(view.caption).to_contain_text("each cell counts them")


def test_a_step_gives_a_psth_with_a_band_over_the_stimulus(view):
    job = view.run("--kind=response", TREE, "--stimulus=step", "--duration=10")
    view.open(job)
    rows = view.csv(job, "psth")
    plot = view.plot()
    for series, column in zip(plot["series"], ("rate_hz", "stimulus"), strict=True):
        assert_steps(series, rows, "time_ms", "bin_end_ms", column)
    assert_band(plot["bands"][0], rows, "rate_hz", "rate_se_hz")
    latency = float(view.csv(job, "trees")[0]["latency_ms"])
    expect(view.page.get_by_label("Main results")).to_contain_text(f"Latency{latency:#.4g} ±")


def test_a_sweep_of_sines_gives_a_bode_plot(view):
    job = view.run("--kind=response", TREE, "--stimulus=sine", "--frequency-hz=5:25:10")
    view.open(job)
    rows = view.csv(job, "trees")
    plot = view.plot()
    gain, phase = plot["series"]
    assert_curve(gain, rows, "frequency_hz", "gain", "gain_se")
    assert_curve(phase, rows, "frequency_hz", "phase_deg", "phase_se_deg")
    axes = [plot["layout"][name]["type"] for name in ("xaxis", "yaxis", "yaxis2")]
    assert axes == ["log", "log", "linear"]


def test_noise_gives_a_spectrum_with_the_servers_note(view):
    job = view.run("--kind=response", TREE, "--stimulus=noise", "--cutoff-hz=20")
    view.open(job)
    rows = view.csv(job, "spectrum")
    for series, column in zip(view.series(), ("gain", "phase_deg", "coherence"), strict=True):
        assert_curve(series, rows, "frequency_hz", column)
    expect(view.table).to_contain_text("The coherence is corrected for bias")


def test_an_unknown_kind_of_job_is_still_a_table(view):
    job = view.run(TREE, "--kappa=10,20", "--duration=0.2")

    def describe(route):
        reply = route.fetch().json()
        reply["job"]["kind"] = "JOB_KIND_ENERGY"
        route.fulfill(json=reply | {"tables": ["energy"], "kind": "energy"})

    columns = [
        {"name": "pump", "type": "COLUMN_TYPE_STRING"},
        {"name": "atp", "type": "COLUMN_TYPE_DOUBLE", "style": "COLUMN_STYLE_MEASURED"},
    ]
    chunk = {
        "header": {"name": "energy", "columns": columns},
        "row_count": 2,
        "columns": [{"strings": ["sodium"]}, {"doubles": [1.23456, 0], "absent": [1]}],
    }
    body = json.dumps(chunk) + "\n"
    with (
        view.page.route("**/DescribeJob", describe),
        view.page.route("**/ReadTable", lambda route: route.fulfill(body=body)),
    ):
        view.open(job)
    expect(view.table.locator("tbody td")).to_have_text(
        ["1", "sodium", "1.235", "2", "sodium", "–"]
    )
    expect(view.card).to_be_hidden()


# Seeded noise with gaps, through the page's own modules. It returns the rules that were broken.
THINNING = """async () => {
  const { thinCloud, thinCurve, thinFamily, extent } = await import("./js/plots/thin.js");
  const { compose } = await import("./js/plots/compose.js");
  const { unwrapped } = await import("./js/results/figures/measures.js");
  let state = 16;
  const random = () => (state = state * 48271 % 2147483647) / 2147483647;
  const draw = (n, gaps) =>
    Array.from({ length: n }, () => random() < gaps ? null : random() - 0.5);
  const broken = new Set();
  const check = (rule, holds) => holds || broken.add(rule);
  const sameExtent = (a, b) => String(extent(a)) === String(extent(b));
  for (let round = 0; round < 20; round++) {
    const n = 500 + Math.floor(3000 * random());
    const [xs, ys, curve] = [draw(n, 0), draw(n, 0), draw(n, round % 2 ? 0.001 : 0)];
    const kept = thinCurve(curve, 0, n, 50).map((i) => curve[i]);
    check("curve", kept.length <= 152 && sameExtent(kept, curve));
    check("gaps", kept.includes(null) === curve.includes(null));
    const dots = thinCloud([...xs.keys()], xs, ys, 8);
    check("cloud's size", dots.length <= 68);
    for (const v of [xs, ys]) check("cloud", sameExtent(dots.map((i) => v[i]), v));
    const family = Array.from({ length: 200 }, () => ({ y: draw(10, 0.1) }));
    const few = thinFamily(family, 20);
    check("family's size", few.length <= 20);
    check("family", sameExtent(few.flatMap((c) => c.y), family.flatMap((c) => c.y)));

    const values = [draw(n, 0.1), draw(n, 0.1)].map((line) => line.map((v) => v && v / 10));
    values[0][Math.floor(n * random() / 3)] = 1;
    values[1][n - 1 - Math.floor(n * random() / 3)] = -1;
    const map = { title: "", values, errors: [[], []], rows: [[], []] };
    const panels = [{ y: { title: "", grid: [0, 1] }, series: [], map }];
    const figure = { x: { title: "", grid: [...xs.keys()] }, panels, notes: [] };
    const { layers: [{ trace }], notes } = compose(figure, { width: 400 });
    check("map", trace.z[0].length <= 105 && sameExtent(trace.z.flat(), [-1, 1]));
    check("map's note", notes.some((note) => note.startsWith("Each cell stands for")));
  }
  check("phase", String(unwrapped([170, null, -170, -20, 100])) === "170,,190,340,460");
  return [...broken];
}"""


def test_thinning_keeps_extremes_and_gaps(view):
    assert view.page.evaluate(THINNING) == []
