import csv
import re
import shutil

import numpy as np
import pandas as pd
import pytest

import umic_miner as um
from tables import every_kind, planted

MARKUP = ["</script><b>bold</b>", "<img src=x onerror=\"document.title='changed'\">", "<!-- $x"]


@pytest.fixture(scope="module")
def page():
    """One tab for all the tests, since a new one takes longer than most of them."""
    playwright = pytest.importorskip("playwright.sync_api")
    programs = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    if not (program := next(filter(None, programs), None)):
        pytest.skip("there is no Chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program).new_page(offline=True)


@pytest.fixture
def open_report(page, tmp_path):
    """Opens a report offline. It may raise no error, and ask for nothing but itself."""
    file, problems, requests = tmp_path / "report.html", [], set()
    listeners = {
        "pageerror": lambda error: problems.append(error),
        "console": lambda message: problems.append(message.text),
        "request": lambda request: requests.add(request.url.partition("#")[0]),
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    page.set_viewport_size({"width": 1280, "height": 720})
    page.emulate_media(media="null")
    page.mouse.move(0, 0)

    def show(data, pairs, **options):
        um.report(data, pairs, file, **options)
        page.goto("about:blank")
        page.goto(file.as_uri())
        return page

    yield show
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    assert (problems, requests) == ([], {file.as_uri()})


def listed(page):
    names = page.locator("#pairs .full-name").all_text_contents()
    return list(zip(names[::2], names[1::2], strict=True))


def names_of(pairs):
    return list(zip(pairs["x"], pairs["y"], strict=True))


def drawn(page):
    x, y = (page.text_content(f"#drawing .{side}-name").split() for side in "xy")
    return x[0], y[1]


def told(page):
    return page.locator("#pairs td.sentence").all_text_contents()


def pick(page, name):
    page.fill("#search", name)
    page.keyboard.press("Enter")


def circles(page, coordinate):
    script = f"dots => dots.map(dot => dot.{coordinate}.baseVal.value)"
    return np.array(page.eval_on_selector_all("#drawing .points circle", script))


def boxes(page, selector):
    """The left, top, right and bottom of each element."""
    script = """nodes => nodes.map(node => node.getBoundingClientRect())
        .map(box => [box.left, box.top, box.right, box.bottom])"""
    return np.array(page.eval_on_selector_all(selector, script))


def overlap(boxes):
    starts, ends = boxes[:, :2] + 0.5, boxes[:, 2:] - 0.5
    return ((starts[:, None] < ends) & (starts < ends[:, None])).all(axis=2).sum() > len(boxes)


def test_the_table_sorts_and_searches(open_report):
    table = planted(80, 5, 2)
    pairs = um.scan(table)
    page = open_report(table, pairs)
    assert listed(page) == names_of(pairs)
    for ascending in (False, True):
        page.get_by_role("button", name="Pearson").click()
        assert listed(page) == names_of(pairs.sort_values("pearson", ascending=ascending))
    page.fill("#search", "C4 c2")
    assert listed(page) == [drawn(page)] == [("c2", "c4")]
    page.fill("#search", "absent")
    assert (listed(page), page.text_content("#suggestions")) == ([], "No column has that name.")


def test_choosing_a_row_shows_its_points_and_grids(open_report):
    table = planted(80, 4, 2)
    pairs = um.scan(table)
    page, row = open_report(table, pairs), pairs.iloc[1]
    page.locator("#pairs tbody tr").nth(1).click()
    assert drawn(page) == (row.x, row.y)
    found = um.explain(table[row.x], table[row.y])
    assert np.corrcoef(circles(page, "cx"), -circles(page, "cy"))[0, 1] == pytest.approx(
        row.pearson, abs=1e-3
    )
    assert page.locator("#drawing .grid-cells rect").count() == found.mic_grid.counts.size
    page.get_by_label("U-MIC", exact=True).check()
    assert page.locator("#drawing .grid-cells rect").count() == found.umic_grid.counts.size
    assert f"U-MIC is {row.umic:.3f}" in page.text_content("#drawing figcaption")
    page.get_by_label("Ranks").check()
    assert np.corrcoef(circles(page, "cx"), -circles(page, "cy"))[0, 1] == pytest.approx(
        row.spearman, abs=1e-3
    )


def test_the_keyboard_reaches_everything(open_report):
    x = np.linspace(-1, 1, 80)
    table = planted(80, 2, 1).assign(x=x, bowl=x**2)
    pairs = um.scan(table)
    page = open_report(table, pairs)

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)

    page.locator("#pairs th button").last.focus()
    press("Tab", "ArrowDown", "ArrowDown")
    assert drawn(page) == names_of(pairs)[2]
    press("End", "Tab", "Tab", "End")
    across, up = names_of(pairs)[-1]
    assert drawn(page) == (across, up)
    assert page.text_content("#drawing .readout").startswith(f"Row {table[across].idxmax()} ")
    press("Tab", "ArrowRight")
    assert "U-MIC is" in page.text_content("#drawing figcaption")
    press("Tab", "Tab", "Enter")
    assert drawn(page) == ("x", "bowl")
    press(*["Tab"] * (5 + page.locator("#missed-list button").count()), "ArrowDown", "ArrowDown")
    first, second = page.locator("#heat-readout .name").all_text_contents()
    assert page.text_content("#heat-readout b") == f"MIC {um.to_matrix(pairs)[first][second]:.2f}"
    press("Enter")
    assert set(drawn(page)) == {first, second}


def test_a_heatmaps_cell_opens_its_pair(open_report):
    table = planted(60, 5, 2)
    page = open_report(table, um.scan(table), top=1)
    names = page.locator("#heat-rows .name").all_text_contents()
    cell = page.locator("#heat-cells").bounding_box()["width"] / 5
    page.click("#heat-cells", position={"x": 4.5 * cell, "y": 1.5 * cell})
    assert set(page.locator("#chosen strong").all_text_contents()) == {names[1], names[4]}


def test_sorting_takes_in_all_that_the_page_holds(open_report):
    table = planted(60, 6, 2)
    pairs = um.scan(table)
    page = open_report(table, pairs, top=2)
    page.get_by_role("button", name="Pearson").click()
    assert listed(page) == names_of(pairs.sort_values("pearson", ascending=False))


def test_the_address_holds_the_choice_the_search_and_the_column(open_report):
    table = planted(60, 5, 2).rename(columns={"c4": "R&D #4"})
    page = open_report(table, um.scan(table))
    page.get_by_role("button", name="Pearson").click()
    for narrow in (lambda: page.fill("#search", "c1"), lambda: pick(page, "R&D")):
        narrow()
        page.locator("#pairs tbody tr").nth(2).click()
        before = listed(page), page.text_content("#chosen"), page.input_value("#search")
        page.reload()
        assert (listed(page), page.text_content("#chosen"), page.input_value("#search")) == before
        assert len(before[0]) == 4
    assert page.text_content("#picked").startswith("R&D #4")


def test_a_search_forgives_and_offers_near_names(open_report):
    names = ["Sale_Price", "Adults who are obese (%)", "Température", "other"]
    table = planted(40, 4, 2).set_axis(names, axis=1)
    page = open_report(table, um.scan(table))
    for query, name in zip(["saleprice", "Obesity", "temperatures"], names, strict=False):
        page.fill("#search", query)
        assert page.locator("#suggestions .chip").all_text_contents() == [name]
        assert [name in pair for pair in listed(page)] == [True] * 3
    page.fill("#search", "sale prise")
    assert "No column has that name" in page.text_content("#suggestions")
    assert page.locator("#suggestions .chip").all_text_contents() == ["Sale_Price"]


def test_the_download_has_the_listed_rows_and_no_formula(open_report):
    names = ['=HYPERLINK("x")', "-a;@b", 'né, "plain"', "other"]
    table = planted(40, 4, 2).set_axis(names, axis=1)
    pairs = um.scan(table)
    page = open_report(table, pairs)
    pick(page, "other")
    with page.expect_download() as download:
        page.click("#download")
    with open(download.value.path(), encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert {row["x"] for row in rows} == {"'" + names[0], "'-a;'@b", names[2]}
    expected = pairs.loc[pairs["y"] == "other", "pearson"].tolist()
    assert [float(row["pearson"]) for row in rows] == pytest.approx(expected, rel=1e-5)


def test_names_and_values_stay_text(open_report):
    table = planted(60, 3, 1).set_axis(MARKUP, axis=1)
    table = table.assign(level=MARKUP * 20, site=MARKUP[0], **{MARKUP[1] + " too": 1})
    with pytest.warns(UserWarning, match="Skipped 1 column"):
        pairs = um.scan(table, by="site")
    page = open_report(table, pairs, title=MARKUP[1])
    assert listed(page) == names_of(pairs)
    page.fill("#search", "level")
    assert "</script><b>bold</b>" in page.locator("#drawing text").all_text_contents()
    assert page.locator("#skipped dt").all_text_contents() == [MARKUP[1] + " too"]
    assert page.locator("#skipped dd").all_text_contents() == ["constant"]
    assert page.title() == page.text_content("h1") == MARKUP[1]
    assert page.locator("img, b").count() == 0


def test_the_picker_lists_a_columns_pairs_beyond_the_top(open_report):
    table = planted(60, 6, 2)
    pairs = um.scan(table)
    page = open_report(table, pairs, top=2)
    pick(page, "c5")
    assert listed(page) == names_of(pairs[pairs["y"] == "c5"])
    assert page.locator("#pairs .undrawn").count() == 5
    assert "no picture" in page.text_content("#drawing")
    page.click("#picked")
    assert listed(page) == names_of(pairs)[:2]
    assert drawn(page) == names_of(pairs)[0]


def test_pointing_names_the_row(open_report):
    table = planted(60, 2, 1).set_axis([f"{MARKUP[0]} {row}" for row in range(60)])
    table.iloc[7] = 0.125, 3
    page = open_report(table, um.scan(table))
    page.locator("#drawing .points circle").nth(circles(page, "cy").argmin()).hover()
    assert page.locator("#tip p").all_text_contents() == [f"{MARKUP[0]} 7", "c0: 0.125", "c1: 3"]
    page.hover("h1")
    assert page.locator("#tip").is_hidden()


def test_pointing_reads_a_bar_and_a_cell(open_report):
    table = pd.DataFrame({"a": list("pqr") * 40, "b": list("uvwuvu") * 20})
    table["c"] = table["b"] == "u"
    page = open_report(table, um.scan(table, pairs=[("a", "b"), ("a", "c")]))
    page.locator("#drawing .table-cells rect").nth(2).hover()
    assert page.locator("#tip p").all_text_contents() == ["50%: 20 of 40 rows", "a: r", "b: u"]
    page.fill("#search", "c")
    page.locator("#drawing .span path").nth(1).hover()
    assert page.locator("#tip p").all_text_contents() == ["r", "50%: 20 of 40 rows"]


@pytest.fixture(scope="module")
def chain():
    """A cause, what it drives and what that drives; a copy, noise and an identifier."""
    rng = np.random.default_rng(0)
    cause = rng.normal(size=500)
    middle = cause + rng.normal(0, 0.6, 500)
    table = pd.DataFrame(
        {
            "id": [f"case {row}" for row in range(500)],
            "cause": cause,
            MARKUP[1]: middle,
            "end": -middle + rng.normal(0, 0.6, 500),
            "copy": -2 * cause,
            "noise": rng.normal(size=500),
        }
    )
    return table, um.discover(table)


def test_findings_are_sentences_with_their_twins_and_notes(open_report, chain):
    table, found = chain
    page = open_report(table, found)
    cells = page.locator("#pairs td.sentence").all()
    for cell, row in zip(cells, found.pairs.itertuples(), strict=True):
        assert set(cell.locator("strong").all_text_contents()) == {row.x, row.y}
        assert f"{row.r2:.0%}" in cell.text_content()
    assert page.locator("#pairs tr.indirect").count() == 1
    assert page.locator("#twins dt").all_text_contents() == ["cause"]
    assert page.text_content("#twins dd").startswith("copy (opposite")
    assert page.locator("#notes dd").all_text_contents() == found.notes["message"].tolist()
    page.locator("#drawing .points circle").last.hover()
    assert page.text_content("#tip p").startswith("case ")
    assert page.locator("img, b").count() == 0


def test_findings_sort_by_what_is_shown(open_report, chain):
    page = open_report(*chain)
    page.get_by_role("button", name="Finding", exact=True).click()
    words = [sentence.lstrip("<") for sentence in told(page)]
    assert [one[:3] for one in words] == ["img", "end", "end"]
    page.get_by_role("button", name="Explained").dblclick()
    shares = [int(text[:-1]) for text in page.locator("#pairs td.ranking").all_text_contents()]
    assert shares == sorted(round(100 * share) for share in chain[1].pairs["r2"])


def test_a_twin_has_its_own_name_and_direction(open_report, chain):
    table, _ = chain
    page = open_report(*chain)
    for ask in (page.locator("#search").fill, lambda name: pick(page, name)):
        ask("copy")
        assert re.search(r"copy .* cause \(opposite", page.text_content("#answer"))
        first, second = told(page)
        assert re.search(r"falls as copy", first)
        assert re.search(r"end rises with copy", second)
    shown = np.corrcoef(circles(page, "cx"), -circles(page, "cy"))[0, 1]
    assert shown == pytest.approx(table["copy"].corr(table[MARKUP[1]]), abs=1e-3)
    pick(page, "noise")
    assert page.locator("#drawing").is_hidden()
    assert "No pair with noise" in page.text_content("#answer")
    pick(page, "id")
    assert "identifier" in page.text_content("#answer")


def test_the_network_has_the_direct_links_and_picks_a_column(open_report, chain):
    page = open_report(*chain)
    assert [page.locator(f"#network .{kind}").count() for kind in ("rising", "falling")] == [1, 1]
    page.locator('#nodes [tabindex="0"]').focus()
    page.keyboard.press("End")
    assert page.locator("#network .link.faint").count() == 1
    name = page.text_content("#nodes :focus")
    page.keyboard.press("Enter")
    assert page.text_content("#answer").startswith(f"{name} is in 2 findings")
    assert page.text_content('#nodes [aria-pressed="true"]:focus') == name


def test_a_printout_has_the_leading_findings_beside_their_pictures(open_report, chain):
    page = open_report(*chain)
    page.emulate_media(media="print")
    assert page.locator("#top").is_hidden()
    assert page.locator(".card").count() == 3
    for card in page.locator(".card").all():
        words, picture = (card.locator(part).first.bounding_box() for part in ("p", "figure"))
        assert words["y"] == picture["y"]
        assert words["x"] + words["width"] <= picture["x"]


def test_a_target_opens_on_its_drivers_under_a_banner_for_a_leak(open_report, chain):
    table, _ = chain
    page = open_report(table, um.discover(table, target="cause"))
    [banner] = page.locator("#alerts li").all_text_contents()
    assert "copy" in banner
    assert page.text_content("#opening h2") == "What drives cause"
    assert page.locator('#opening svg[data-kind="effect"] .spot').count() == 2


def test_no_findings_leave_the_notes(open_report, chain):
    table = chain[0][["id", "cause", "noise"]]
    page = open_report(table, um.discover(table))
    assert page.text_content("#listing") == "No pair of columns stands out from chance."
    assert page.locator("#notes dt").all_text_contents() == ["id"]
    assert page.locator("#network").is_hidden()


def test_no_link_runs_under_a_name_even_on_a_phone(open_report):
    rng = np.random.default_rng(0)
    hub = rng.normal(size=300)
    table = {f"a rather long name, number {at}": hub + rng.normal(size=300) for at in range(40)}
    table["hub"] = hub
    page = open_report(table, um.discover(table), top=1)
    page.set_viewport_size({"width": 390, "height": 700})
    pick(page, "hub")
    names = boxes(page, "#nodes .node")
    arcs = boxes(page, "#network .link .reach")
    assert len(names) == 41
    assert not overlap(names)
    assert len(arcs) >= 40
    assert (arcs[:, 0] >= 0).all()
    assert (arcs[:, 2] <= 390).all()
    assert ((arcs[:, 2] <= names[0, 0] + 1) | (arcs[:, 0] >= names[0, 2] - 1)).all()


def test_q_values_and_options_show(open_report):
    table = planted(60, 2, 1)
    page = open_report(table, um.scan(table, alpha=0.55).assign(q_value=2.5e-5))
    headings = page.locator("#pairs th").all_text_contents()
    cells = dict(zip(headings, page.locator("#pairs td").all_text_contents(), strict=True))
    assert cells["q-value"] == "0.000025"
    assert "flukes" in page.locator("#numbers div", has_text="q-value").text_content()
    assert "alpha0.55" in page.locator("#options div").all_text_contents()


def test_nothing_overflows_a_phone(open_report):
    table = every_kind().add_prefix("a_name_that_goes_on_" * 5)
    page = open_report(table, um.scan(table), top=12)
    page.set_viewport_size({"width": 360, "height": 700})
    for row in page.locator("#pairs tbody tr").all()[:6]:
        row.click()
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        box = page.locator("#drawing svg").bounding_box()
        assert box["width"] > 300
        assert 0 <= box["y"] < 700


def test_ticks_keep_apart_on_a_phone(open_report):
    rng = np.random.default_rng(0)
    town = rng.integers(24, size=600)
    table = {"town": [f"the town of number {at}" for at in town], "debt": rng.lognormal(9, 3, 600)}
    table["tax"] = -1e-7 * table["debt"]
    page = open_report(table, um.scan(table))
    page.set_viewport_size({"width": 390, "height": 700})
    for row in page.locator("#pairs tbody tr").all():
        row.click()
        assert not overlap(boxes(page, "#drawing text"))
    assert page.locator("#drawing text", has_text="town").count() == 24


def test_an_empty_result_says_so(open_report):
    table = planted(50, 3, 0)
    page = open_report(table, um.scan(table, min_score=0.99))
    assert page.text_content("#listing") == "The result has no pairs."
    assert page.locator("#drawing svg").is_hidden()
    assert page.locator("#options").is_visible()
