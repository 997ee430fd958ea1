import fccpmm
from tests.pages.driver import LIGHT_PAGE


def test_factory_edits_are_validated_survive_a_page_switch_and_download(visit, tmp_path):
    page = visit("Factory", "lot-sizing")
    page.set("Price (per unit)", 10)
    page.proves("2,220")  # 360 units × 10 − 1,380
    page.set("Return rate (0 to 1)", 7)
    page.sees("returns.rate must be at most 1")
    page.go(LIGHT_PAGE)
    page.proves("2,220")
    page.go("Factory")
    page.sees("returns.rate must be at most 1")
    page.set("Return rate (0 to 1)", 0.25)
    page.sees("25% come back")
    (file := tmp_path / "factory.toml").write_bytes(page.download("Factory (TOML)", page.app.main))
    factory = fccpmm.read_factory(file)
    assert (factory.price, factory.returns.rate, factory.machines[0].capacity) == (10, 0.25, 100_000)
