"""`mpc-gms`, with a clock that the file `clock` sets: the time that it is, and a leap beside it."""

from datetime import UTC, datetime
from pathlib import Path

from mpc_gms_service.cli.main import main
from mpc_gms_service.clock import LiveClock


def set_clock(folder, moment, leap_days=0):
    (folder / "next").write_text(f"{moment.timestamp()} {86400 * leap_days}")
    (folder / "next").replace(folder / "clock")


if __name__ == "__main__":

    def told():
        return [float(figure) for figure in Path("clock").read_text().split()]

    LiveClock.now = lambda _: datetime.fromtimestamp(sum(told()), UTC)
    LiveClock.steady_seconds = lambda _: told()[0]
    main()
