from correq._launcher import main

main()
