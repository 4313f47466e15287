"""The welfare problem as sparse arrays, and the warm HiGHS model that solves its relaxations."""
