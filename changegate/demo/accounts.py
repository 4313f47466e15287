"""The demo's accounts, named by role."""

from typing import NamedTuple

PASSWORD = "demo"


class Account(NamedTuple):
    username: str
    role: str
    party: str
    description: str


ACCOUNTS = (
    Account("nemo-staff", "staff", "Example NEMO One", "writes requests"),
    Account("tso-staff", "staff", "Example TSO North", "writes requests"),
    Account("secretariat", "secretariat", "", "checks, assesses, opens ballots and publishes"),
    Account("nemo-voter", "voter", "Example NEMO One", "votes; with the next two, enough to carry a motion"),
    Account("tso-voter", "voter", "Example TSO North", "votes"),
    Account("tso-voter-2", "voter", "Example TSO Centre", "votes"),
    Account("nemo-voter-2", "voter", "Example NEMO Two", "votes"),
    Account("tso-voter-3", "voter", "Example TSO South", "votes"),
    Account("regulator", "regulator", "Example Regulator", "reads all but drafts"),
)
