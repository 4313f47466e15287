"""Who votes: the parties' shares of the States' votes, their grid, and the workbook that brings them all in."""
