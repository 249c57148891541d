using System.Globalization;

namespace RbfGen.Generators.Symbolics;

/// <summary>
/// This class prints a formula as text that <see cref="FormulaParser"/> reads back, or as a C# expression on doubles.
/// </summary>
internal sealed class FormulaPrinter(Func<string, string>? csharpName)
{
    private const int Choice = 0;
    private const int Or = 1;
    private const int And = 2;
    private const int Comparison = 3;
    private const int Additive = 4;
    private const int Multiplicative = 5;
    private const int Unary = 6;
    private const int Atom = 8;

    public static string Text(Formula formula) => new FormulaPrinter(null).Print(formula, Choice);

    /// <summary>
    /// Only numbers, operators, listed functions and what <paramref name="name"/> returns reach the source.
    /// </summary>
    public static string CSharp(Formula formula, Func<string, string> name) =>
        new FormulaPrinter(name).Print(formula, Choice);

    private string Print(Formula formula, int context)
    {
        (string text, int precedence) = Spell(formula, formula.Args);
        return precedence < context ? $"({text})" : text;
    }

    private (string Text, int Precedence) Spell(Formula formula, Formula[] args) =>
        formula.Head switch
        {
            Formula.NumberHead => (Number(formula.Value), Atom),
            Formula.NameHead when csharpName is null => (formula.Name, Atom),
            Formula.NameHead => (formula.Name == "pi" ? "global::System.Math.PI" : csharpName(formula.Name), Atom),
            // In C#, --x would be a decrement.
            Formula.Negative when csharpName is not null && StartsWithMinus(args[0]) => (
                $"-({Print(args[0], Choice)})",
                Unary
            ),
            Formula.Negative => (
                "-" + Print(args[0], args[0].Head == "*" ? Multiplicative : Unary + 1),
                args[0].Head == "*" ? Multiplicative : Unary
            ),
            Formula.Reciprocal => (Number(1) + " / " + Print(args[0], Unary), Multiplicative),
            "+" => (Chain(args, Formula.Negative, " + ", " - ", Additive), Additive),
            "*" => (Chain(args, Formula.Reciprocal, " * ", " / ", Multiplicative), Multiplicative),
            "!" => ("!" + Print(args[0], Atom), Unary),
            "&&" => ($"{Print(args[0], And)} && {Print(args[1], And + 1)}", And),
            "||" => ($"{Print(args[0], Or)} || {Print(args[1], Or + 1)}", Or),
            "%" => ($"{Print(args[0], Multiplicative)} % {Print(args[1], Unary)}", Additive),
            _ when formula.IsCondition => (
                $"{Print(args[0], Additive)} {formula.Head} {Print(args[1], Additive)}",
                Comparison
            ),
            Formula.If => ($"{Print(args[0], Or)} ? {Print(args[1], Or)} : {Print(args[2], Choice)}", Choice),
            Formula.Fail when csharpName is not null => (
                "throw global::RbfGen.CompilerServices.Intrinsic.Refusal(\"The formula is not defined for "
                    + "these values.\")",
                Atom
            ),
            "pow" when csharpName is null => ($"{Print(args[0], Atom)}^{Print(args[1], Atom)}", Unary + 1),
            _ => ($"{Callee(formula.Head)}({string.Join(", ", args.Select(arg => Print(arg, Choice)))})", Atom),
        };

    private static bool StartsWithMinus(Formula formula) =>
        formula.Head == Formula.Negative || (formula.Head == "*" && StartsWithMinus(formula.Args[0]));

    private string Callee(string head) => csharpName is null ? head : Functions.Of(head).Scalar;

    private string Chain(Formula[] args, string inverse, string plain, string inverted, int precedence) =>
        Print(args[0], precedence)
        + string.Concat(
            args.Skip(1)
                .Select(arg =>
                    arg.Head == inverse
                        ? inverted + Print(arg.Args[0], precedence + 1)
                        : plain + Print(arg, precedence + 1)
                )
        );

    private string Number(double value)
    {
        string text = value.ToString("R", CultureInfo.InvariantCulture);
        return csharpName is not null && text.All(char.IsDigit) ? text + ".0" : text;
    }
}
