"""What each operation holds, and how it says so in a sentence. The modules of `coupling.changes` carry them out."""
