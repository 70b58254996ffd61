#include "passes/chain_rule.h"

#include <algorithm>
#include <optional>

namespace kjit::passes {
namespace {

using namespace ir;

/// A formula seen as a product, so that equal products are known whatever their order and brackets.
class Product {
public:
    explicit Product(Expr formula) : m_graph(formula.graph) { take(formula.id, 0); }

    /// The partial times the leaf. A factor 1/leaf cancels.
    explicit Product(const Path& path) : Product(path.partial) {
        const auto is_inverse = [&](Id id) {
            const Node node = (*m_graph)[id];
            return node.op == Op::Div && node.args[1] == path.leaf.id && is_one(node.args[0]);
        };
        if (!strike(is_inverse)) {
            m_factors[m_count++] = path.leaf.id;
        }
    }

    /// 1 or -1 if that is all that tells the two apart, or else 0.
    [[nodiscard]] double sign_against(const Product& other) const {
        return std::ranges::is_permutation(factors(), other.factors()) ? m_sign * other.m_sign : 0;
    }

    /// Nothing unless every factor of `divisor` is there to be struck out.
    [[nodiscard]] std::optional<Expr> over(const Product& divisor) const {
        Product rest = *this;
        for (const Id factor : divisor.factors()) {
            if (!rest.strike([&](Id id) { return id == factor; })) {
                return {};
            }
        }
        Expr quotient{m_graph, m_graph->literal(m_sign * divisor.m_sign)};
        for (const Id factor : rest.factors()) {
            quotient = quotient * Expr{m_graph, factor};
        }
        return quotient;
    }

private:
    /// Beyond this, products stay whole. A power made by squaring could otherwise give a million factors.
    static constexpr std::size_t most_factors = 24;

    [[nodiscard]] std::span<const Id> factors() const { return {m_factors.data(), m_count}; }
    [[nodiscard]] bool is_one(Id id) const { return (*m_graph)[id].op == Op::Literal && (*m_graph)[id].number() == 1; }

    /// `waiting` more factors are still to come.
    void take(Id id, std::size_t waiting) {
        const Node node = (*m_graph)[id];
        if (node.op == Op::Neg) {
            m_sign = -m_sign;
            take(node.args[0], waiting);
        } else if (node.op == Op::Mul && m_count + waiting + 2 <= most_factors) {
            take(node.args[0], waiting + 1);
            take(node.args[1], waiting);
        } else if (!is_one(id)) {
            m_factors[m_count++] = id;
        }
    }

    /// Takes out the first factor that matches, if one does.
    template <class Match>
    bool strike(const Match& matches) {
        const auto end = m_factors.begin() + m_count;
        const auto found = std::find_if(m_factors.begin(), end, matches);
        if (found == end) {
            return false;
        }
        std::shift_left(found, end, 1);
        --m_count;
        return true;
    }

    Graph* m_graph;
    double m_sign = 1;
    // In the order of the formula, which unlike that of the ids depends on shape alone. One place is for a leaf.
    std::array<Id, most_factors + 1> m_factors{};
    std::size_t m_count = 0;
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
