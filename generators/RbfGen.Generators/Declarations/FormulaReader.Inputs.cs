using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using RbfGen.Generators.Symbolics;

namespace RbfGen.Generators.Declarations;

/// <summary>
/// This part holds the members of a Field and of a Point. A variable of either type holds a name: the field's.
/// </summary>
internal sealed partial class FormulaReader
{
    private Formula? Input(ExpressionSyntax node)
    {
        if (self.Inputs is not { } inputs)
        {
            return null;
        }

        return node switch
        {
            MemberAccessExpressionSyntax access when Is(access.Expression, FunctionReader.FieldType) => FieldProperty(
                inputs,
                access
            ),
            InvocationExpressionSyntax
            {
                Expression: MemberAccessExpressionSyntax { Name.Identifier.Text: "D" } access
            } call when Is(access.Expression, FunctionReader.FieldType) => inputs.Derivative(
                Read(access.Expression).Name,
                $"D({Orders(call)})"
            ),
            MemberAccessExpressionSyntax access when Is(access.Expression, FunctionReader.PointType) => PointProperty(
                inputs,
                access
            ),
            ElementAccessExpressionSyntax element when Is(element.Expression, FunctionReader.PointType) => Component(
                inputs,
                element.Expression,
                Axis(element)
            ),
            _ => null,
        };
    }

    private Formula FieldProperty(Inputs inputs, MemberAccessExpressionSyntax access)
    {
        string op = access.Name.Identifier.Text switch
        {
            "Value" => "Identity",
            "Laplacian" or "Bilaplacian" => access.Name.Identifier.Text,
            _ => throw Unsupported(access),
        };
        return inputs.Derivative(Read(access.Expression).Name, op);
    }

    private Formula PointProperty(Inputs inputs, MemberAccessExpressionSyntax access) =>
        access.Name.Identifier.Text switch
        {
            "Time" => inputs.Time(),
            "Normal" => Formula.Named(nameof(Inputs.Normal) + " "),
            "X" or "Y" or "Z" => Component(inputs, access.Expression, access.Name.Identifier.Text[0] - 'X'),
            _ => throw Unsupported(access),
        };

    private string Orders(InvocationExpressionSyntax call) =>
        string.Join(
            ", ",
            call.ArgumentList.Arguments.Select(argument => OperatorReader.Order(model, argument)).DefaultIfEmpty()
        );

    private int Axis(ElementAccessExpressionSyntax element)
    {
        if (model.GetConstantValue(element.ArgumentList.Arguments[0].Expression).Value is not (int axis and >= 0))
        {
            throw new DeclarationException(
                Diagnostics.Argument,
                element.ArgumentList,
                "An axis must be a constant from 0 up, as in p[3]"
            );
        }

        return axis;
    }

    /// <summary>The space keeps the normal's name apart from every field's.</summary>
    private Formula Component(Inputs inputs, ExpressionSyntax point, int axis) =>
        Read(point).Name.EndsWith(" ", StringComparison.Ordinal) ? inputs.Normal(axis) : inputs.Coordinate(axis);

    private bool Is(ExpressionSyntax node, string type) =>
        TypeOf(node).Is(type) && model.GetSymbolInfo(node).Symbol is not ITypeSymbol;
}
