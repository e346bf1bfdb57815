#pragma once

#include <CoinError.hpp>
#include <stdexcept>

namespace correq {

/// Clp throws CoinError, which is no std::exception and so would abort the process.
template <class Action>
void translating_errors(const Action& action) {
  try {
    action();
  } catch (const CoinError& error) {
    throw std::runtime_error("Clp failed in " + error.className() + "::" + error.methodName() + ": " +
                             error.message() + "; try method regret");
  }
}

}  // namespace correq
