name: pyjobshop
_target_: experiments.pyjobshop_peer.solve
