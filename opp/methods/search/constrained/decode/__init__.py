"""The compiled decoders behind `opp.Decoder`: from a sequence and modes to start times."""
