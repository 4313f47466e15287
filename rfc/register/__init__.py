"""The register that a secretariat kept before Changegate: reading its workbook, storing it, and writing it again."""
