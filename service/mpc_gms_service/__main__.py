from mpc_gms_service.cli.main import main

if __name__ == "__main__":
    main()
