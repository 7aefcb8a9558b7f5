import typescript from "typescript-eslint";

const asMarkup = "Names come from anywhere. Show them as text.";

export default typescript.config({
  files: ["{src,tests}/**/*.{ts,tsx}"],
  extends: [typescript.configs.strictTypeChecked],
  languageOptions: { parserOptions: { projectService: true } },
  rules: {
    eqeqeq: "error",
    "no-restricted-syntax": [
      "error",
      { selector: "JSXAttribute[name.name='dangerouslySetInnerHTML']", message: asMarkup },
      { selector: "MemberExpression[property.name=/^(inner|outer|insertAdjacent)HTML$/]", message: asMarkup },
    ],
    "@typescript-eslint/no-confusing-void-expression": ["error", { ignoreArrowShorthand: true }],
    "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
  },
});
