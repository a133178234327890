import os

from po2synth.sim.simulators import cache


def build(product, ingredients):
    """Whether the product had to be built."""
    product.unlink(missing_ok=True)
    built = []
    cache.build_once(product, ingredients, lambda: built.append(product.write_text(ingredients)))
    assert product.read_text() == ingredients
    return bool(built)


def test_the_least_recently_used_entry_makes_room(tmp_path, monkeypatch):
    monkeypatch.setenv("PO2SYNTH_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(cache, "MAX_ENTRIES", 2)
    product = tmp_path / "product"
    assert [build(product, name) for name in "ab"] == [True, True]
    for entry in cache.cache_folder().iterdir():
        os.utime(entry, (0, 0))
    assert [build(product, name) for name in "acab"] == [False, True, False, True]


def test_an_unusable_cache_only_costs_time(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("PO2SYNTH_CACHE_DIR", str(tmp_path / "file"))
    assert [build(tmp_path / "product", "a") for _ in range(2)] == [True, True]
