"""Programs written against any release keep working."""

from pathlib import Path

from tests.public_surface import facts

DATA = Path(__file__).parent / "data"
FACTS_BY_RELEASE = {1: 1124, 2: 4350}


def test_all_that_each_release_offered_is_still_there(tmp_path):
    today = facts(tmp_path)
    for release, number in FACTS_BY_RELEASE.items():
        promised = set((DATA / f"release-{release}-surface.txt").read_text("utf-8").splitlines())
        assert len(promised) == number, "A released list is never edited."
        broken = sorted(promised - today)
        assert not broken, "\n".join([f"Release {release} promised:", *broken])
