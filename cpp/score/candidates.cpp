#include "score/candidates.hpp"

#include <algorithm>

namespace trim::score {
namespace {

// Turns pairs of variables into pairs of slots.
Triples triples_of(Lagged regulator, std::vector<Pair> pairs) {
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
  return {regulator, std::move(variables), 0, std::move(pairs)};
}

}  // namespace

Candidates all_pairs_of(const TableBase& table, const Indices& nodes, std::size_t leading,
                        const std::vector<Lagged>& regulators) {
  const auto make = [&, leading](std::size_t j) {
    Triples triples;
    triples.regulator = regulators[j];
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      if (nodes[i] == table.column_of(regulators[j].z)) continue;
      triples.variables.push_back(nodes[i]);
      if (i < leading) ++triples.leading;
    }
    return triples;
  };
  return {regulators.size(), nodes.size(), make};
}

Candidates on_edges(const TableBase& table, const std::vector<Pair>& edges,
                    const std::vector<Lagged>& regulators, const std::uint8_t* barred) {
  const auto make = [&, barred](std::size_t j) {
    const std::size_t own = table.column_of(regulators[j].z);
    const auto allowed = [&](std::uint32_t end) {
      return end != own && (barred == nullptr || barred[j * table.size() + end] == 0);
    };
    std::vector<Pair> pairs;
    pairs.reserve(edges.size());
    for (const Pair& edge : edges) {
      if (allowed(edge[0]) && allowed(edge[1])) pairs.push_back(edge);
    }
    return triples_of(regulators[j], std::move(pairs));
  };
  return {regulators.size(), std::min(table.size(), 2 * edges.size()), make};
}

Candidates as_listed(const std::vector<Query>& queries) {
  std::vector<std::size_t> starts;
  std::size_t longest = 0, limit = 0;
  for (std::size_t i = 0; i < queries.size(); ++i) {
    if (i == 0 || !(queries[i].regulator == queries[i - 1].regulator)) starts.push_back(i);
    longest = std::max(longest, i + 1 - starts.back());
    limit = std::max<std::size_t>({limit, queries[i].x + 1, queries[i].y + 1});
  }
  starts.push_back(queries.size());
  const auto make = [&queries, starts](std::size_t j) {
    std::vector<Pair> pairs;
    for (std::size_t i = starts[j]; i < starts[j + 1]; ++i) {
      pairs.push_back({queries[i].x, queries[i].y});
    }
    return triples_of(queries[starts[j]].regulator, std::move(pairs));
  };
  return {starts.size() - 1, std::min(limit, 2 * longest), make};
}

Findings::Findings(const Triples& triples, const PreparedZ& untestable, const ScanOptions& options)
    : skipped(triples.size()) {
  const auto outcome = [&](const Pair& slots) {
    return Outcome(triples.query(slots), untestable.size(), untestable.obstacle);
  };
  first_skipped.push_back(outcome(triples.all_pairs() ? Pair{0, 1} : triples.pairs.front()));
  if (!options.keep_skipped) return;
  for (const Pair& slots : triples.pairs) stored.push_back(outcome(slots));
}

bool Findings::count(const Outcome& outcome, const ScanOptions& options) {
  if (outcome.skipped()) {
    if (skipped++ == 0) first_skipped.push_back(outcome);
    return options.keep_skipped;
  }
  ++tested;
  if (outcome.p_score <= options.tail) tail.push_back(outcome.p_score);
  return outcome.p_score <= options.keep;
}

void Findings::append(const Findings& part) {
  stored.insert(stored.end(), part.stored.begin(), part.stored.end());
  tail.insert(tail.end(), part.tail.begin(), part.tail.end());
  tested += part.tested;
  skipped += part.skipped;
  if (part.skipped == 0) return;
  const Outcome& first = part.first_skipped.front();
  if (first_skipped.empty() || first_skipped.back().z != first.z ||
      first_skipped.back().lag != first.lag) {
    first_skipped.push_back(first);
    skipped_each.push_back(0);
  }
  skipped_each.back() += part.skipped;
}

}  // namespace trim::score
