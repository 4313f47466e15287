"""The runs behind a verdict: measuring, imported times, inputs and replays."""
