#!/usr/bin/python3
"""Writes everything in assets/ and tests/references/assets/ from formulas and seeded noise.

Needs the packages of the group "assets" in scripts/packages.txt. The results are committed, so
this runs only after a change to scripts/assetgen; run scripts/update-references afterwards.
"""
from pathlib import Path

from assetgen import animated, formats, island, machined, models, skies, textures

ROOT = Path(__file__).resolve().parent.parent
ASSETS = ROOT / "assets"
TEST_ASSETS = ROOT / "tests/references/assets"


def main() -> None:
    for folder, write in (("textures", textures.write_all), ("skies", skies.write_all),
                          ("models", models.write_all), ("models", island.write_all),
                          ("models", animated.write_all), ("models", machined.write_all)):
        (ASSETS / folder).mkdir(parents=True, exist_ok=True)
        write(ASSETS / folder)
    TEST_ASSETS.mkdir(exist_ok=True)
    formats.write_all(TEST_ASSETS)
    animated.write_test_files(TEST_ASSETS)
    size = sum(file.stat().st_size for file in ASSETS.rglob("*") if file.is_file())
    print(f"{ASSETS}: {size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
