from sortscape.cli import main

raise SystemExit(main())
