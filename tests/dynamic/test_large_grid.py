"""On a large grid the default engine puts off its first lasso."""

import pytest

pytest.importorskip("spot")


def test_a_swinging_door_is_searched_once_for_each_verdict(cli, tmp_path):
    side = 1100
    far, middle = side - 2, side // 2
    rows = ["." * middle + ("." if y == middle else "@") + "." * (side - middle - 1) for y in range(side)]
    (floor := tmp_path / "floor.map").write_text(f"type octile\nheight {side}\nwidth {side}\nmap\n" + "\n".join(rows))
    (edits := tmp_path / "door.edits").write_text(f"block {middle},{middle}\nunblock {middle},{middle}\n" * 10)
    places = ["--start=0,0", f"--label=a=1,{far}", f"--label=b={far},1"]
    out = cli("replay", floor, edits, *places, "--ltl", "!(G F a & G F b)").out
    assert "20 flips" in out and " 2 searched afresh" in out
