// Decodes PTX text once, so that running it looks nothing up.
#include "ptx/thread.h"

#include <algorithm>
#include <charconv>
#include <unordered_map>

namespace kjit::test::ptx {
namespace {

using Kind = Operand::Kind;
using Text = std::string_view;

/// Splits the text into words and single punctuation marks, without the comments.
class Lexer {
public:
    explicit Lexer(Text text) : m_rest(text) { take(); }

    [[nodiscard]] Text peek() const { return m_next; }
    /// Of the token last taken.
    [[nodiscard]] int line() const { return m_taken_line; }

    Text take() {
        const Text taken = m_next;
        m_taken_line = m_line;
        skip_space();
        const auto in_word = [](char c) {
            return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '.' || c == '%' ||
                   c == '_' || c == '$' || c == '"';
        };
        const std::size_t length = std::ranges::find_if_not(m_rest, in_word) - m_rest.begin();
        m_next = m_rest.substr(0, std::max<std::size_t>(length, 1));
        m_rest.remove_prefix(m_next.size());
        return taken;
    }

    bool accept(Text token) { return m_next == token && !take().empty(); }

    void expect(Text token) {
        if (const Text found = take(); found != token) {
            throw Fault("expected '" + std::string(token) + "', found '" + std::string(found) + "'");
        }
    }

private:
    void skip_space() {
        while (!m_rest.empty()) {
            if (m_rest.starts_with("//")) {
                m_rest.remove_prefix(std::min(m_rest.find('\n'), m_rest.size()));
            } else if (m_rest[0] == ' ' || m_rest[0] == '\t' || m_rest[0] == '\n') {
                m_line += m_rest[0] == '\n' ? 1 : 0;
                m_rest.remove_prefix(1);
            } else {
                break;
            }
        }
    }

    Text m_rest;
    Text m_next;
    int m_line = 1;
    int m_taken_line = 1;
};

[[noreturn]] void refuse(Text what, Text token) {
    throw Fault(std::string(what) + " '" + std::string(token) + "'");
}

std::uint64_t number(Text digits, int base = 10) {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
    const bool octal = base == 10 && digits.size() > 1 && digits[0] == '0';
    if (error != std::errc{} || end != digits.data() + digits.size() || octal) {
        refuse("unknown number", digits);
    }
    return value;
}

int type_bits(Text type) {
    if (type == ".pred") {
        return 1;
    }
    if (type.size() != 4 || Text("busf").find(type[1]) == Text::npos) {
        refuse("unknown type", type);
    }
    return static_cast<int>(number(type.substr(2)));
}

/// The only one known is advice to ptxas.
void pragma(Lexer& lexer) {
    lexer.expect("\"nounroll\"");
    lexer.expect(";");
}

class EntryParser {
public:
    explicit EntryParser(Lexer& lexer) : m_lexer(lexer) {}

    Entry parse() {
        m_entry.name = m_lexer.take();
        m_entry.values.assign(FirstParameter, 1);
        m_entry.defined.assign(FirstParameter, 1);
        m_symbols = {{"%tid.x", {ThreadIndex, 32, Role::Constant}},
                     {"%ntid.x", {BlockSize, 32, Role::Constant}},
                     {"%ctaid.x", {BlockIndex, 32, Role::Constant}},
                     {"%nctaid.x", {GridSize, 32, Role::Constant}}};
        parameters();
        launch_bounds();
        m_lexer.expect("{");
        block();
        const Handler past_the_end = [](Thread&, const Instruction&) { throw Fault("ran past the last instruction"); };
        m_entry.code.push_back({.execute = past_the_end, .line = m_lexer.line()});
        for (const auto& [index, label] : m_branches) {
            if (!m_labels.contains(label)) {
                refuse("unknown label", label);
            }
            m_entry.code[index].offset = m_labels[label];
        }
        return std::move(m_entry);
    }

private:
    enum class Role { Register, Constant, Parameter };
    struct Symbol {
        Slot slot;
        int bits;
        Role role;
    };
    /// An operand as written.
    struct Written {
        Text word;
        bool negative = false;
        bool in_brackets = false;
    };

    Slot new_slot(bool defined, std::uint64_t value = 0) {
        m_entry.values.push_back(value);
        m_entry.defined.push_back(defined ? 1 : 0);
        return m_entry.values.size() - 1;
    }

    void parameters() {
        m_lexer.expect("(");
        while (m_lexer.accept(".param")) {
            const int bits = type_bits(m_lexer.take());
            if (m_lexer.accept(".ptr")) {
                m_lexer.accept(".global");
                m_lexer.expect(".align");
                number(m_lexer.take());
            }
            m_symbols[std::string(m_lexer.take())] = {new_slot(true), bits, Role::Parameter};
            m_entry.parameter_sizes.push_back(bits / 8);
            m_lexer.accept(",");
        }
        m_lexer.expect(")");
    }

    void launch_bounds() {
        while (m_lexer.peek() != "{") {
            const Text directive = m_lexer.take();
            if (directive == ".maxntid") {
                m_entry.max_block_size = number(m_lexer.take());
                while (m_lexer.accept(",")) {
                    m_entry.max_block_size *= number(m_lexer.take());
                }
            } else if (directive == ".minnctapersm" || directive == ".maxnreg") {
                number(m_lexer.take()); // Advice to ptxas.
            } else {
                refuse("unknown directive", directive);
            }
        }
    }

    void block() {
        while (!m_lexer.accept("}")) {
            const Text word = m_lexer.take();
            if (word == "{") {
                block();
            } else if (word == ".reg") {
                registers();
            } else if (word == ".local") {
                local_array();
            } else if (word == ".pragma") {
                pragma(m_lexer);
            } else if (m_lexer.accept(":")) {
                if (!m_labels.emplace(word, m_entry.code.size()).second) {
                    refuse("repeated label", word);
                }
            } else {
                instruction(word);
            }
        }
    }

    void registers() {
        const int bits = type_bits(m_lexer.take());
        const std::string name(m_lexer.take());
        if (m_lexer.accept("<")) {
            for (std::uint64_t i = 0, count = number(m_lexer.take()); i < count; ++i) {
                m_symbols[name + std::to_string(i)] = {new_slot(false), bits, Role::Register};
            }
            m_lexer.expect(">");
        } else {
            m_symbols[name] = {new_slot(false), bits, Role::Register};
        }
        m_lexer.expect(";");
    }

    void local_array() {
        m_lexer.expect(".align");
        number(m_lexer.take());
        m_lexer.expect(".b8");
        const Text name = m_lexer.take();
        if (m_entry.local_size != 0) {
            refuse("a second local array", name);
        }
        m_symbols[std::string(name)] = {LocalBase, 64, Role::Constant};
        m_lexer.expect("[");
        m_entry.local_size = number(m_lexer.take());
        m_lexer.expect("]");
        m_lexer.expect(";");
    }

    void instruction(Text word) {
        Instruction decoded{.line = m_lexer.line()};
        if (word == "@") {
            decoded.guard_value = !m_lexer.accept("!");
            decoded.guard = resolve({m_lexer.take()}, {Kind::Source, 1});
            word = m_lexer.take();
        }
        std::string mnemonic(word);
        const std::vector<Written> written = operands(mnemonic, decoded.offset);
        const Form* form = find_form(mnemonic);
        if (form == nullptr) {
            refuse("unknown instruction", word);
        }
        if (written.size() != form->operands.size()) {
            refuse("wrong number of operands for", word);
        }
        decoded.execute = form->execute;
        for (std::size_t i = 0; i < written.size(); ++i) {
            if (form->operands[i].kind == Kind::Parameter && decoded.offset != 0) {
                refuse("offset into the parameter", written[i].word);
            }
            decoded.operands.at(i) = resolve(written[i], form->operands[i]);
        }
        m_entry.code.push_back(decoded);
    }

    std::vector<Written> operands(std::string& mnemonic, std::int64_t& offset) {
        std::vector<Written> written;
        const auto value = [&] {
            const bool negative = m_lexer.accept("-");
            return Written{m_lexer.take(), negative};
        };
        while (!m_lexer.accept(";")) {
            if (!written.empty()) {
                m_lexer.expect(",");
            }
            if (m_lexer.accept("{")) {
                mnemonic += "{" + std::to_string(written.size());
                do {
                    written.push_back(value());
                } while (m_lexer.accept(","));
                m_lexer.expect("}");
            } else if (m_lexer.accept("[")) {
                written.push_back({.word = m_lexer.take(), .in_brackets = true});
                if (m_lexer.accept("+")) {
                    offset = static_cast<std::int64_t>(integer(value()));
                }
                if (offset != static_cast<std::int32_t>(offset)) {
                    refuse("an offset of more than 32 bits from", written.back().word);
                }
                m_lexer.expect("]");
            } else {
                written.push_back(value());
            }
        }
        return written;
    }

    static std::uint64_t integer(const Written& written) {
        const Text digits = written.word.substr(0, written.word.find('U'));
        const std::uint64_t value = digits.starts_with("0x") ? number(digits.substr(2), 16) : number(digits);
        return written.negative ? -value : value;
    }

    Slot literal(const Written& written, const Operand& wanted) {
        const bool is_double = written.word.starts_with("0d") && written.word.size() == 18 && !written.negative;
        if (wanted.kind != Kind::Source || (is_double ? wanted.bits != 64 : wanted.floating)) {
            refuse("wrong kind of operand", written.word);
        }
        const std::uint64_t value = is_double ? number(written.word.substr(2), 16) : integer(written);
        const auto [place, is_new] = m_literals.try_emplace(value);
        if (is_new) {
            place->second = new_slot(true, value);
        }
        return place->second;
    }

    Slot resolve(const Written& written, const Operand& wanted) {
        const Text word = written.word;
        if (written.in_brackets != (wanted.kind == Kind::Address || wanted.kind == Kind::Parameter)) {
            refuse("wrong kind of operand", word);
        }
        if (wanted.kind == Kind::Label) {
            m_branches.emplace_back(m_entry.code.size(), word);
            return Always;
        }
        if (word == "_" && wanted.kind == Kind::Result) {
            return new_slot(false);
        }
        if (!word.empty() && word[0] >= '0' && word[0] <= '9') {
            return literal(written, wanted);
        }
        const auto found = m_symbols.find(std::string(word));
        if (found == m_symbols.end()) {
            refuse("unknown name", word);
        }
        const Symbol& symbol = found->second;
        if (written.negative || (wanted.kind == Kind::Parameter) != (symbol.role == Role::Parameter) ||
            (wanted.kind == Kind::Result && symbol.role != Role::Register)) {
            refuse("wrong kind of operand", word);
        }
        const bool may_be_wider = wanted.may_be_wider || wanted.kind == Kind::Parameter;
        if (may_be_wider ? symbol.bits < wanted.bits : symbol.bits != wanted.bits) {
            refuse("wrong size of operand", word);
        }
        return symbol.slot;
    }

    Lexer& m_lexer;
    Entry m_entry;
    std::unordered_map<std::string, Symbol> m_symbols;
    std::unordered_map<std::uint64_t, Slot> m_literals;
    std::unordered_map<Text, std::int64_t> m_labels;
    std::vector<std::pair<std::size_t, Text>> m_branches;
};

Program parse_program(Lexer& lexer) {
    Program program;
    lexer.expect(".version");
    const Text version = lexer.take();
    const std::size_t point = version.find('.');
    program.version = static_cast<int>(10 * number(version.substr(0, point)) + number(version.substr(point + 1)));
    lexer.expect(".target");
    const Text target = lexer.take();
    if (!target.starts_with("sm_")) {
        refuse("unknown target", target);
    }
    program.target = static_cast<int>(number(target.substr(3)));
    lexer.expect(".address_size");
    lexer.expect("64");
    while (!lexer.peek().empty()) {
        if (lexer.accept(".pragma")) {
            pragma(lexer);
        } else {
            lexer.expect(".visible");
            lexer.expect(".entry");
            program.entries.push_back(EntryParser(lexer).parse());
        }
    }
    return program;
}

} // namespace

Program parse(std::string_view text) {
    Lexer lexer(text);
    try {
        return parse_program(lexer);
    } catch (const Fault& fault) {
        throw Fault("line " + std::to_string(lexer.line()) + ": " + fault.what());
    }
}

} // namespace kjit::test::ptx
