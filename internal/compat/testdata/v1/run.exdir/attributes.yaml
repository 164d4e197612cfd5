CONVENTION_HASH: "sha256:f722b71a4f50ceb2dec9534058493e84423cdc7b01c044a727c546335c372f45"
CONVENTION_NAME: "pipe-lab"
data_type: "experimental"
run: 7
