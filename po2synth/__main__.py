from po2synth.cli.main import main

if __name__ == "__main__":
    main(prog_name="po2synth")
