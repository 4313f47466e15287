from core.imports.command import ImportCommand
from voting.parties.workbook.importing import PARTIES


class Command(ImportCommand):
    help = "Store States, parties, vote shares and people from a workbook. `export-parties` writes one."
    importer = PARTIES
