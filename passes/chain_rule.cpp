#include "passes/chain_rule.h"

#include <algorithm>
#include <optional>

namespace kjit::passes {
namespace {

using namespace ir;

/// A formula seen as a product, so that equal products are known whatever their order and brackets.
class Product {
public:
    explicit Product(Expr formula) : m_graph(formula.graph) {
        constexpr int deepest = 10; // A power made by squaring has twice the factors at each level.
        take(formula.id, deepest);
    }

    /// The partial times the leaf. A factor 1/leaf cancels.
    explicit Product(const Path& path) : Product(path.partial) {
        const auto inverse = std::ranges::find_if(m_factors, [&](Id id) {
            const Node node = (*m_graph)[id];
            return node.op == Op::Div && node.args[1] == path.leaf.id && is_one(node.args[0]);
        });
        if (inverse != m_factors.end()) {
            m_factors.erase(inverse);
        } else {
            m_factors.push_back(path.leaf.id);
        }
    }

    /// 1 or -1 if that is all that tells the two apart, or else 0.
    [[nodiscard]] double sign_against(const Product& other) const {
        return std::ranges::is_permutation(m_factors, other.m_factors) ? m_sign * other.m_sign : 0;
    }

    /// Nothing unless every factor of `divisor` is there to be struck out.
    [[nodiscard]] std::optional<Expr> over(const Product& divisor) const {
        std::vector<Id> rest = m_factors;
        for (const Id factor : divisor.m_factors) {
            const auto found = std::ranges::find(rest, factor);
            if (found == rest.end()) {
                return {};
            }
            rest.erase(found);
        }
        Expr quotient{m_graph, m_graph->literal(m_sign * divisor.m_sign)};
        for (const Id factor : rest) {
            quotient = quotient * Expr{m_graph, factor};
        }
        return quotient;
    }

private:
    [[nodiscard]] bool is_one(Id id) const { return (*m_graph)[id].op == Op::Literal && (*m_graph)[id].number() == 1; }

    void take(Id id, int depth) {
        const Node node = (*m_graph)[id];
        if (node.op == Op::Neg) {
            m_sign = -m_sign;
            take(node.args[0], depth);
        } else if (node.op == Op::Mul && depth > 0) {
            take(node.args[0], depth - 1);
            take(node.args[1], depth - 1);
        } else if (!is_one(id)) {
            m_factors.push_back(id);
        }
    }

    Graph* m_graph;
    double m_sign = 1;
    std::vector<Id> m_factors; // In the order of the formula, which unlike that of the ids depends on shape alone.
};

Expr plain_slope(const Path& path) {
    return path.slope.logarithmic ? path.leaf * path.slope.value : path.slope.value;
}

/// What the paths add to the logarithmic derivative of `whole`, if each of their partials has it as a factor.
std::optional<Expr> add_logarithmic(Expr total, const Product& whole, std::span<const Path> paths) {
    for (const Path& path : paths) {
        const std::optional<Expr> quotient = Product(path.partial).over(whole);
        if (!quotient) {
            return {};
        }
        total = total + *quotient * plain_slope(path);
    }
    return total;
}

/// Makes one path of those with logarithmic slopes whose leaves are factors of the same product.
std::vector<Path> merge_factors(std::span<const Path> paths) {
    std::vector<Path> merged;
    std::vector<std::pair<Product, std::size_t>> products;
    // A formula's first factors come last. Other derivatives are the likeliest to need their partials anyway.
    for (auto path = paths.rbegin(); path != paths.rend(); ++path) {
        if (path->slope.logarithmic) {
            Product product(*path);
            const auto same = std::ranges::find_if(
                products, [&](const auto& known) { return product.sign_against(known.first) != 0; });
            if (same != products.end()) {
                Expr& slope = merged[same->second].slope.value;
                slope = slope + product.sign_against(same->first) * path->slope.value;
                continue;
            }
            products.emplace_back(std::move(product), merged.size());
        }
        merged.push_back(*path);
    }
    return merged;
}

} // namespace

Slope chain_rule(Expr formula, std::span<const Path> paths) {
    const Product whole(formula);
    Expr own = formula.literal(0); // From the factors of the whole formula.
    std::vector<Path> others;
    for (const Path& path : paths) {
        if (const double sign = path.slope.logarithmic ? Product(path).sign_against(whole) : 0; sign != 0) {
            own = own + sign * path.slope.value;
        } else {
            others.push_back(path);
        }
    }
    if (const std::optional<Expr> total = add_logarithmic(own, whole, others)) {
        return {*total, true};
    }
    return {formula * own + plain_chain_rule(merge_factors(others))};
}

Expr plain_chain_rule(std::span<const Path> paths) {
    Expr total = paths[0].partial.literal(0);
    for (const Path& path : paths) {
        total = total + path.partial * plain_slope(path);
    }
    return total;
}

} // namespace kjit::passes
