// #pragma specloop [chunk(N)] [threads(N)] [schedule(NAME)]
#include "Requests.h"

#include "specloop_abi.h"

#include "clang/Lex/Preprocessor.h"

using namespace clang;

namespace specloop {
namespace {

class Handler : public PragmaHandler {
public:
    explicit Handler(std::shared_ptr<PragmaRequests> Requests)
        : PragmaHandler("specloop"), Requests(std::move(Requests)) {}

    void HandlePragma(Preprocessor &PP, PragmaIntroducer Introducer, Token &) override {
        Clauses Tuning;
        Token Next;
        PP.LexUnexpandedToken(Next);
        while (Next.isNot(tok::eod)) {
            SourceLocation Start = Next.getLocation();
            std::string Problem = parseClause(PP, Next, Tuning);
            if (!Problem.empty()) {
                // No clause changes the result, so the loop is still speculated.
                diagnose(PP.getDiagnostics(), DiagnosticsEngine::Warning, Start,
                         "#pragma specloop: " + Problem + "; the rest of the line is ignored");
                break;
            }
            if (Next.is(tok::comma))
                PP.LexUnexpandedToken(Next);
        }
        while (Next.isNot(tok::eod))
            PP.LexUnexpandedToken(Next);
        Requests->push_back({Introducer.Loc, Tuning});
    }

private:
    // Reads one token in any number of parentheses, as a macro may supply them.
    static bool parseArgument(Preprocessor &PP, Token &Next, Token &Argument) {
        unsigned Depth = 0;
        for (PP.Lex(Next); Next.is(tok::l_paren); PP.Lex(Next))
            Depth++;
        if (!Depth || Next.is(tok::eod))
            return false;
        Argument = Next;
        for (; Depth; Depth--)
            if (PP.Lex(Next); Next.isNot(tok::r_paren))
                return false;
        PP.LexUnexpandedToken(Next);
        return true;
    }

    // Returns what is wrong with the clause, if anything.
    static std::string parseClause(Preprocessor &PP, Token &Next, Clauses &Tuning) {
        std::string Name = PP.getSpelling(Next);
        if (Name != "chunk" && Name != "threads" && Name != "schedule")
            return "unknown clause '" + Name + "'; expected chunk, threads or schedule";
        Token Argument;
        std::string Text = parseArgument(PP, Next, Argument) ? PP.getSpelling(Argument) : "";
        if (Name == "schedule") {
            if (!llvm::is_contained(std::initializer_list<StringRef>{SPECLOOP_SCHEDULES}, Text))
                return "unknown schedule '" + Text + "'";
            Tuning.Schedule = Text;
            return "";
        }
        uint64_t Value = 0, Largest = Name == "chunk" ? UINT32_MAX : uint32_t{SPECLOOP_MAX_THREADS};
        if (StringRef(Text).rtrim("uUlL").getAsInteger(0, Value) || !Value || Value > Largest)
            return Name + " needs a whole number from 1 to " + std::to_string(Largest);
        (Name == "chunk" ? Tuning.Chunk : Tuning.Threads) = Value;
        return "";
    }

    std::shared_ptr<PragmaRequests> Requests;
};

} // namespace

PragmaHandler *createPragmaHandler(std::shared_ptr<PragmaRequests> Requests) {
    return new Handler(std::move(Requests));
}

} // namespace specloop
