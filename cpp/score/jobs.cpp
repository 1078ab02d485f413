#include "score/jobs.hpp"

#include <algorithm>

namespace trim::score {
namespace {

// Turns pairs of variables into pairs of slots.
Job job_of(Lagged regulator, std::vector<Pair> pairs) {
  std::uint32_t limit = 0;
  for (const Pair& pair : pairs) limit = std::max({limit, pair[0] + 1, pair[1] + 1});
  Indices slots(limit), variables;
  for (const Pair& pair : pairs) slots[pair[0]] = slots[pair[1]] = 1;
  for (std::uint32_t v = 0; v < limit; ++v) {
    if (slots[v] == 0) continue;
    slots[v] = static_cast<std::uint32_t>(variables.size());
    variables.push_back(v);
  }
  for (Pair& pair : pairs) pair = {slots[pair[0]], slots[pair[1]]};
  return {regulator, std::move(variables), false, std::move(pairs)};
}

}  // namespace

Jobs all_pairs_of(const Indices& nodes, std::size_t leading, const std::vector<Lagged>& regulators,
                  const Regulators& known) {
  const auto make = [&nodes, leading, &regulators, &known](std::size_t j) {
    const std::int64_t own = known[static_cast<std::size_t>(regulators[j].z)].variable;
    Job job{regulators[j], {}, true, {}};
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (nodes[i] == own) continue;
      job.variables.push_back(nodes[i]);
      job.leading += i < leading;
    }
    return job;
  };
  return {regulators.size(), nodes.size(), make};
}

Jobs on_edges(const std::vector<Pair>& edges, const std::vector<Lagged>& regulators,
              const Regulators& known, const std::uint8_t* barred, std::size_t variables) {
  const auto make = [&edges, &regulators, &known, barred, variables](std::size_t j) {
    const std::int64_t own = known[static_cast<std::size_t>(regulators[j].z)].variable;
    const auto allowed = [&](std::uint32_t end) {
      return end != own && (barred == nullptr || barred[j * variables + end] == 0);
    };
    std::vector<Pair> pairs;
    pairs.reserve(edges.size());
    for (const Pair& edge : edges) {
      if (allowed(edge[0]) && allowed(edge[1])) pairs.push_back(edge);
    }
    return job_of(regulators[j], std::move(pairs));
  };
  return {regulators.size(), std::min(variables, 2 * edges.size()), make};
}

Jobs as_listed(const std::vector<Query>& queries) {
  std::vector<std::size_t> starts;
  std::size_t longest = 0, limit = 0;
  for (std::size_t i = 0; i < queries.size(); ++i) {
    if (i == 0 || !(queries[i].regulator == queries[i - 1].regulator)) starts.push_back(i);
    longest = std::max(longest, i + 1 - starts.back());
    limit = std::max(limit, static_cast<std::size_t>(std::max(queries[i].x, queries[i].y)) + 1);
  }
  starts.push_back(queries.size());
  const auto make = [&queries, starts](std::size_t j) {
    std::vector<Pair> pairs;
    for (std::size_t i = starts[j]; i < starts[j + 1]; ++i) {
      pairs.push_back(
          {static_cast<std::uint32_t>(queries[i].x), static_cast<std::uint32_t>(queries[i].y)});
    }
    return job_of(queries[starts[j]].regulator, std::move(pairs));
  };
  return {starts.size() - 1, std::min(limit, 2 * longest), make};
}

}  // namespace trim::score
