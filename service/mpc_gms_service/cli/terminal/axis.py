"""The time axis that the charts share, fitted to the terminal's width."""

from collections.abc import Sequence
from math import ceil

from rich.console import Console
from rich.text import Text

from mpc_gms.model.weeks import Week

_LEAST_CHART_WIDTH = 13
_MOST_COLUMNS_A_WEEK = 2


class Axis:
    """Each column covers a run of weeks: one week if there is room, several if not."""

    def __init__(self, weeks: Sequence[Week], label_width: int, width: int) -> None:
        self.weeks = weeks
        self.label_width = min(label_width, max(width // 4, 9))
        room = max(width - self.label_width - 1, _LEAST_CHART_WIDTH)
        self.weeks_a_column = step = ceil(len(weeks) / room)
        repeat = min(max(room // len(weeks), 1), _MOST_COLUMNS_A_WEEK)
        self.columns = [
            range(first, min(first + step, len(weeks)))
            for first in range(0, len(weeks), step)
            for _ in range(repeat)
        ]

    def row(self, label: str, cells: Sequence[tuple[str, str]]) -> Text:
        """A label, then a letter and a style for each column."""
        line = Text(label, no_wrap=True)
        line.truncate(self.label_width, overflow="ellipsis", pad=True)
        return Text.assemble(line, " ", *cells, no_wrap=True, overflow="crop")

    def ruler(self) -> Text:
        """Week numbers at even steps, and the year where one begins."""
        step = next((n for n in (4, 13, 26) if n >= 4 * self.weeks_a_column), 53)
        letters = ""
        for place, column in enumerate(self.columns):
            if place and column == self.columns[place - 1]:
                continue
            for week in (self.weeks[index] for index in column):
                due = (week.number - 1) % step == 0 and week.number < 53
                mark = str(week.year) if week.number == 1 and place else f"W{week.number:02d}"
                fits = len(letters) <= place <= len(self.columns) - len(mark)
                if (due or not place) and fits:
                    letters = f"{letters:<{place}}{mark} "
        return self.row(str(self.weeks[0].year), [(letters.rstrip(), "dim")])


def drawable(console: Console, fine: str, plain: str) -> str:
    """`fine` if the terminal's encoding has block characters, and otherwise `plain`."""
    return plain if console.options.ascii_only else fine
