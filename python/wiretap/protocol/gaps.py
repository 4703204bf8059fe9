"""The parts of something that have not arrived."""

from bisect import bisect_right


class Gaps:
    """Ranges (start, end) in order, each without its end."""

    def __init__(self) -> None:
        self.ranges: list[tuple[int, int]] = []

    def add(self, start: int, end: int) -> None:
        """It must lie after the others."""
        self.ranges.append((start, end))

    def fill(self, start: int, end: int) -> bool:
        """Takes out a part of one range, and returns whether it was missing."""
        index = bisect_right(self.ranges, start, key=lambda gap: gap[0]) - 1
        if index < 0 or end > self.ranges[index][1]:
            return False
        low, high = self.ranges[index]
        self.ranges[index : index + 1] = [(a, b) for a, b in ((low, start), (end, high)) if a < b]
        return True
