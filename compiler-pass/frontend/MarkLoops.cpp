// Finds the requested loops in each function, and wraps them in markers before code is generated.
#include "MarkerNames.h"
#include "Requests.h"

#include "clang/AST/ASTConsumer.h"
#include "clang/AST/ASTContext.h"
#include "clang/AST/Attr.h"
#include "clang/AST/Expr.h"
#include "clang/Frontend/CompilerInstance.h"
#include "clang/Frontend/FrontendPluginRegistry.h"
#include "clang/Lex/Preprocessor.h"

using namespace clang;

namespace specloop {
namespace {

bool namesFile(StringRef Request, StringRef Path) {
    while (Request.consume_front("./")) {
    }
    return Path == Request || Path.ends_with(("/" + Request).str()) ||
           (Request.contains('/') && llvm::sys::fs::equivalent(Request, Path));
}

class Marker : public ASTConsumer {
public:
    Marker(CompilerInstance &Compiler, std::vector<LineRequest> Lines)
        : Context(Compiler.getASTContext()), Sources(Compiler.getSourceManager()),
          Engine(Compiler.getDiagnostics()), Lines(std::move(Lines)) {
        Compiler.getPreprocessor().AddPragmaHandler(createPragmaHandler(Pragmas));
    }

    bool HandleTopLevelDecl(DeclGroupRef Group) override {
        for (Decl *Declaration : Group) {
            auto *Function = dyn_cast<FunctionDecl>(Declaration);
            if (!Function || !Function->doesThisDeclarationHaveABody() ||
                Context.getLangOpts().CPlusPlus || Engine.hasErrorOccurred())
                continue;
            if (!Pragmas->empty() || !Lines.empty())
                visitChildren(Function->getBody());
        }
        return true;
    }

    void HandleTranslationUnit(ASTContext &) override {
        if (Engine.hasErrorOccurred())
            return;
        for (const PragmaRequest &Pragma : *Pragmas)
            warnMisplaced(Pragma);
        for (const LineRequest &Request : Lines)
            if (!Request.Found && isCompiled(Request.File))
                diagnose(Engine, DiagnosticsEngine::Error, {},
                         "--specloop-loop=" + Request.File + ":" + Twine(Request.Line) +
                             ": no for, while or do loop starts on that line");
    }

private:
    bool isCompiled(StringRef File) const {
        for (auto It = Sources.fileinfo_begin(); It != Sources.fileinfo_end(); ++It)
            if (namesFile(File, It->first.getName()))
                return true;
        return false;
    }

    void warnMisplaced(const PragmaRequest &Pragma) {
        diagnose(Engine, DiagnosticsEngine::Warning, Pragma.Location,
                 Context.getLangOpts().CPlusPlus
                     ? "#pragma specloop is ignored: only C is supported"
                     : "#pragma specloop is ignored: no for, while or do loop follows it");
    }

    // Statements are visited in the order of the source, so the first after a pragma is its own.
    std::optional<Clauses> takeRequest(const Stmt *Statement) {
        SourceLocation Begin = Statement->getBeginLoc();
        bool IsLoop = isa<ForStmt, WhileStmt, DoStmt>(Statement);
        std::optional<Clauses> Tuning;
        if (Begin.isInvalid() || isa<AttributedStmt, LabelStmt>(Statement))
            return Tuning;
        while (!Pragmas->empty() &&
               Sources.isBeforeInTranslationUnit(Pragmas->front().Location, Begin)) {
            if (IsLoop)
                Tuning = Pragmas->front().Tuning;
            else
                warnMisplaced(Pragmas->front());
            Pragmas->erase(Pragmas->begin());
        }
        PresumedLoc Place = Sources.getPresumedLoc(Begin);
        for (LineRequest &Request : Lines)
            if (IsLoop && !Request.Found && Place.isValid() && Place.getLine() == Request.Line &&
                namesFile(Request.File, Place.getFilename())) {
                Request.Found = true;
                Tuning = Tuning.value_or(Clauses());
            }
        return Tuning;
    }

    // The statements of such a region are not among its children.
    void ignorePragmasIn(const Stmt &Region) {
        while (!Pragmas->empty() && Region.getEndLoc().isValid() &&
               Sources.isBeforeInTranslationUnit(Pragmas->front().Location, Region.getEndLoc())) {
            diagnose(Engine, DiagnosticsEngine::Warning, Pragmas->front().Location,
                     "#pragma specloop is ignored: it is inside an OpenMP region");
            Pragmas->erase(Pragmas->begin());
        }
    }

    void visitChildren(Stmt *Parent) {
        for (Stmt *&Child : Parent->children()) {
            if (!Child)
                continue;
            std::optional<Clauses> Tuning = takeRequest(Child);
            visitChildren(Child);
            if (isa<CapturedStmt>(Child))
                ignorePragmasIn(*Child);
            if (Tuning)
                Child = mark(Child, *Tuning);
        }
    }

    Expr *number(uint64_t Value, SourceLocation Location) {
        return IntegerLiteral::Create(Context, llvm::APInt(64, Value), Context.UnsignedLongLongTy,
                                      Location);
    }

    Expr *decay(Expr *Operand, QualType Pointee, CastKind Kind) {
        return ImplicitCastExpr::Create(Context, Context.getPointerType(Pointee), Kind, Operand,
                                        nullptr, VK_PRValue, {});
    }

    Expr *text(StringRef Value, SourceLocation Location) {
        QualType Type = Context.getStringLiteralArrayType(Context.CharTy, Value.size());
        return decay(StringLiteral::Create(Context, Value, StringLiteralKind::Ordinary, false, Type,
                                           Location),
                     Context.CharTy, CK_ArrayToPointerDecay);
    }

    Stmt *call(StringRef Name, ArrayRef<Expr *> Arguments, SourceLocation Location) {
        FunctionDecl *&Callee = Callees[Name];
        if (!Callee) {
            SmallVector<QualType> Types;
            for (Expr *Argument : Arguments)
                Types.push_back(Argument->getType());
            Callee = FunctionDecl::Create(Context, Context.getTranslationUnitDecl(), Location,
                                          Location, &Context.Idents.get(Name),
                                          Context.getFunctionType(Context.VoidTy, Types, {}),
                                          nullptr, SC_Extern);
            SmallVector<ParmVarDecl *> Parameters;
            for (QualType Type : Types)
                Parameters.push_back(ParmVarDecl::Create(Context, Callee, {}, {}, nullptr, Type,
                                                         nullptr, SC_None, nullptr));
            Callee->setParams(Parameters);
            Callee->addAttr(
                NoThrowAttr::CreateImplicit(Context)); // or a cleanup makes it an invoke
        }
        Expr *Reference = DeclRefExpr::Create(Context, {}, {}, Callee, false, Location,
                                              Callee->getType(), VK_PRValue);
        return CallExpr::Create(Context,
                                decay(Reference, Callee->getType(), CK_FunctionToPointerDecay),
                                Arguments, Context.VoidTy, VK_PRValue, Location, {});
    }

    Stmt *sequence(Stmt *First, Stmt *Second) {
        return CompoundStmt::Create(Context, {First, Second}, {}, Second->getBeginLoc(),
                                    Second->getEndLoc());
    }

    template <typename Kind> void markBody(Stmt *Statement, Stmt *Iteration) {
        if (auto *Loop = dyn_cast<Kind>(Statement))
            Loop->setBody(sequence(Iteration, Loop->getBody()));
    }

    Stmt *mark(Stmt *Loop, const Clauses &Tuning) {
        SourceLocation At = Loop->getBeginLoc();
        PresumedLoc Place = Sources.getPresumedLoc(At);
        uint64_t Id = ++Loops;
        Stmt *Iteration =
            call(IterationMarker,
                 {number(Id, At), text(Place.getFilename(), At), number(Place.getLine(), At),
                  number(Tuning.Chunk, At), number(Tuning.Threads, At), text(Tuning.Schedule, At)},
                 At);
        markBody<ForStmt>(Loop, Iteration);
        markBody<WhileStmt>(Loop, Iteration);
        markBody<DoStmt>(Loop, Iteration);
        return sequence(call(EnterMarker, {number(Id, At)}, At), Loop);
    }

    ASTContext &Context;
    SourceManager &Sources;
    DiagnosticsEngine &Engine;
    std::shared_ptr<PragmaRequests> Pragmas = std::make_shared<PragmaRequests>();
    std::vector<LineRequest> Lines;
    llvm::StringMap<FunctionDecl *> Callees;
    uint64_t Loops = 0;
};

// Runs only where there is a syntax tree, so preprocessing alone leaves the pragma in its output.
class Action : public PluginASTAction {
    std::unique_ptr<ASTConsumer> CreateASTConsumer(CompilerInstance &Compiler, StringRef) override {
        return std::make_unique<Marker>(Compiler, Lines);
    }

    bool ParseArgs(const CompilerInstance &Compiler,
                   const std::vector<std::string> &Arguments) override {
        for (StringRef Argument : Arguments) {
            bool Known = Argument.consume_front("loop=");
            auto [File, Line] = Argument.rsplit(':');
            LineRequest Request{File.str()};
            if (!Known || File.empty() || Line.getAsInteger(10, Request.Line)) {
                diagnose(Compiler.getDiagnostics(), DiagnosticsEngine::Error, {},
                         "specloop: expected loop=FILE:LINE, not '" + Argument + "'");
                return false;
            }
            Lines.push_back(Request);
        }
        return true;
    }

    ActionType getActionType() override { return AddBeforeMainAction; }

    std::vector<LineRequest> Lines;
};

FrontendPluginRegistry::Add<Action> Registration("specloop", "marks loops for speculation");

} // namespace
} // namespace specloop
