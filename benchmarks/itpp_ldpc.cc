// Times IT++'s sum-product decoder.
// Reads "rows columns ones iterations", the ones as "row column", then one frame of LLRs.
// Prints edge updates for each second of CPU time.
#include <itpp/comm/ldpc.h>

#include <ctime>
#include <iostream>

int main() {
    int rows, columns, ones, iterations;
    std::cin >> rows >> columns >> ones >> iterations;
    itpp::LDPC_Parity checks(rows, columns);
    for (int i = 0, row, column; i < ones && std::cin >> row >> column; ++i) {
        checks.set(row, column, 1);
    }
    itpp::vec llrs(columns);
    for (int i = 0; i < columns; ++i) std::cin >> llrs(i);

    itpp::LDPC_Code code(&checks);
    code.set_exit_conditions(iterations, false, false);
    const itpp::QLLRvec input = code.get_llrcalc().to_qllr(llrs);
    itpp::QLLRvec output;
    const std::clock_t start = std::clock();
    double updates = 0;
    while (std::clock() - start < CLOCKS_PER_SEC / 2) {
        updates += static_cast<double>(ones) * std::abs(code.bp_decode(input, output));
    }
    std::cout << updates * CLOCKS_PER_SEC / (std::clock() - start) << "\n";
}
