"""The register of engine versions (Art. 18(4))."""
