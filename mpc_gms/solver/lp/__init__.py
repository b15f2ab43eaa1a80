"""The one way to call HiGHS: in this process, or in one that can be ended."""
