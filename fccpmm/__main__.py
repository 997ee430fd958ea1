from fccpmm.cli.main import main

main()
