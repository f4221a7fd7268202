#include "clones/Library.h"

#include "llvm/ADT/StringSet.h"

namespace specloop {

static bool among(StringRef Name, StringRef Words) {
    for (size_t At = Words.find(Name); At != StringRef::npos; At = Words.find(Name, At + 1))
        if ((At == 0 || Words[At - 1] == ' ') &&
            (At + Name.size() == Words.size() || Words[At + Name.size()] == ' '))
            return !Name.empty();
    return false;
}

static constexpr StringLiteral OwnFunction = "specloop-own";

// A name that this file defines is the program's own.
static StringRef libraryName(const Function &F) {
    return F.isDeclarationForLinker() && !F.hasFnAttribute(OwnFunction) ? F.getName() : "";
}

// ISO C does not define these, so another file may. The C library's headers declare each as not
// throwing, which tells their declarations from the program's.
static bool noteOwnFunction(Function &F) {
    if (F.doesNotThrow() ||
        !among(libraryName(F),
               "exp10 exp10f exp10l sincos sincosf sincosl lgamma_r lgammaf_r rand_r erand48 "
               "nrand48 jrand48 ffs ffsl ffsll htonl htons ntohl ntohs memalign posix_memalign "
               "reallocarray strdup strndup strnlen bcmp strcasecmp strncasecmp memrchr memmem "
               "mempcpy strchrnul stpcpy stpncpy strtok_r strsep asprintf vasprintf"))
        return false;
    F.addFnAttr(OwnFunction);
    return true;
}

// These store into the stream's buffer, and would overtake the output that their chunk has queued.
// A volatile read of the stream makes the chunk wait for its turn first.
static bool orderInlineOutput(Function &F) {
    if (!among(libraryName(F), "putc_unlocked fputc_unlocked putchar_unlocked"))
        return false;
    for (Instruction &I : instructions(F))
        if (auto *Load = dyn_cast<LoadInst>(&I);
            Load && isa<GEPOperator>(Load->getPointerOperand()))
            Load->setVolatile(true);
    return true;
}

bool prepareLibrary(Module &M) {
    bool Changed = false;
    for (Function &F : M)
        Changed |= orderInlineOutput(F) || noteOwnFunction(F);
    return Changed;
}

bool isAllocator(const Function &F) {
    return among(libraryName(F),
                 "malloc calloc realloc reallocarray aligned_alloc memalign strdup strndup");
}

bool locatesThreadLocal(const Function &F) {
    return among(libraryName(F), "__ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc");
}

bool isErrnoAddress(const Value *V) {
    const auto *Call = dyn_cast<CallInst>(V);
    return Call && Call->getCalledFunction() &&
           libraryName(*Call->getCalledFunction()) == "__errno_location";
}

void separateErrnoAddresses(Function &F) {
    for (BasicBlock &Block : F)
        for (PHINode *Phi : to_vector(make_pointer_range(Block.phis()))) {
            SmallVector<const Value *> Objects = objectsOf(*Phi);
            if (Objects.empty() || !all_of(Objects, isErrnoAddress))
                continue;
            Phi->replaceAllUsesWith(IRBuilder<>(&*Block.getFirstInsertionPt())
                                        .Insert(cast<Instruction>(Objects.front())->clone()));
            Phi->eraseFromParent();
        }
}

bool letsErrnoEscape(const Module &M) {
    const Function *Location = M.getFunction("__errno_location");
    auto IsHarmless = [](const Use *U) {
        const auto *I = dyn_cast<Instruction>(U->getUser());
        return onlyAccesses(*U) || (I && I->hasMetadata(LLVMContext::MD_nosanitize));
    };
    return Location && any_of(Location->users(), [&](const User *Address) {
               return !all_of(finalUsesOf(Address), IsHarmless);
           });
}

std::optional<Replaced> findReplaced(const Function &F) {
#define ENTRY(Original, Replacement, Writes, Flags) {#Original, {Writes, Flags}},
    static const StringMap<Replaced> Table{SL_LIBC(ENTRY)};
#undef ENTRY
    auto Found = Table.find(libraryName(F));
    return Found == Table.end() ? std::nullopt : std::optional(Found->second);
}

// The name without the suffix for float or long double, if it is one of these.
static bool amongMathematics(StringRef Name, StringRef Words) {
    return among(Name, Words) ||
           ((Name.ends_with("f") || Name.ends_with("l")) && among(Name.drop_back(), Words));
}

// The type that each pointer parameter leads to, or null if the function has none that are known.
static Type *outParameterType(const Function &F) {
    StringRef Name = libraryName(F);
    if (amongMathematics(Name, "frexp remquo") || among(Name, "lgamma_r lgammaf_r rand_r"))
        return Type::getInt32Ty(F.getContext());
    if (amongMathematics(Name, "modf sincos") && F.arg_size())
        return F.getArg(0)->getType();
    if (among(Name, "erand48 nrand48 jrand48"))
        return Type::getIntNTy(F.getContext(), 48);
    return nullptr;
}

bool isSelfContained(const Function &F) {
    if (outParameterType(F))
        return true;
    if (F.isVarArg() ||
        any_of(F.args(), [](const Argument &A) { return A.getType()->isPointerTy(); }))
        return false;
    StringRef Name = libraryName(F);
    return amongMathematics(
               Name,
               "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp "
               "exp10 exp2 expm1 fabs fdim floor fma fmax fmin fmod hypot ilogb ldexp llrint "
               "llround log log10 log1p log2 logb lrint lround nearbyint nextafter nexttoward pow "
               "remainder rint round roundeven scalbln scalbn sin sinh sqrt tan tanh tgamma trunc "
               "cabs cacos cacosh carg casin casinh catan catanh ccos ccosh cexp clog cpow cproj "
               "csin csinh csqrt ctan ctanh __fpclassify __isinf __isnan __finite __signbit") ||
           among(Name, "abs labs llabs imaxabs div ldiv lldiv ffs ffsl ffsll htonl htons ntohl "
                       "ntohs fegetround __mulsc3 __muldc3 __mulxc3 __divsc3 __divdc3 __divxc3 "
                       "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct "
                       "isspace isupper isxdigit tolower toupper");
}

bool isOwnClone(const Function &F) {
    return isSelfContained(F) && !outParameterType(F);
}

void privatizeOutParameters(CallInst &Call) {
    Type *T = outParameterType(*Call.getCalledFunction());
    for (Use &Argument : Call.args()) {
        if (!T || !Argument->getType()->isPointerTy())
            continue;
        Value *Shared = Argument, *Local = createTemporary(*Call.getFunction(), T, "result");
        IRBuilder<> Builder(&Call);
        if (Call.getCalledFunction()->getName().contains("rand")) // a seed is read as well
            Builder.CreateStore(Builder.CreateAlignedLoad(T, Shared, Align(1)), Local);
        Argument = Local;
        Builder.SetInsertPoint(Call.getNextNode());
        Builder.CreateAlignedStore(Builder.CreateLoad(T, Local), Shared, Align(1));
        Call.setTailCall(false);
    }
}

} // namespace specloop
