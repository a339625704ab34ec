from jaxship.experiments.command import main

if __name__ == "__main__":
    main(prog_name="python -m jaxship.experiments")
