"""A long day, a full ward, a large clinic and long recordings. All of the data is simulated."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from tests.benchmarks.crowd import measure_crowd
from tests.benchmarks.growth import growth_rows, measure_growth
from tests.benchmarks.history import measure_history
from tests.benchmarks.report import print_report, print_table
from tests.benchmarks.soak import measure_soak
from tests.loopback import confine_lsl, leave_computer_alone


def main():
    confine_lsl()
    leave_computer_alone()
    figures = measure_crowd()
    rows, history = measure_history()
    print_table(rows)
    growth = measure_growth()
    print_table(growth_rows(growth))
    # In a new process, where no memory that was freed before can hide growth.
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        figures |= history | pool.submit(measure_soak).result()
    print_report([["Simulated", ""], *figures.items()], figures | {"growth": growth})


if __name__ == "__main__":
    main()
