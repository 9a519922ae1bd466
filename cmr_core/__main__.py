from cmr_core.cli import main

main(prog_name="cmr")
