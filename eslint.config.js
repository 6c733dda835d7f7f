import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const SOURCE = ['cli/src/**/*.ts', 'libs/*/src/**/*.ts', 'services/*/src/**/*.ts'];
const TESTS = ['**/*.test.ts'];

const infrastructure = { regex: '^(nats|ioredis|prom-client)$', message: 'Use @wilco/platform.' };
const services = { regex: '^@wilco/service-', message: 'Only the cli imports a service.' };
const otherProjects = { regex: '^\\.\\./.*/src(/|$)', message: 'Import another project by its @wilco name.' };
const impure = {
  regex: '^(@nestjs/|node:|@wilco/(platform|site)$)',
  allowTypeImports: true,
  message: 'Rules and formats are pure.',
};
const mcptt = { regex: '^@wilco/', message: 'The SIP library stands alone.' };

const forbid = (files, ...patterns) => ({
  files,
  ignores: TESTS,
  rules: {
    '@typescript-eslint/no-restricted-imports': ['error', { patterns: [otherProjects, ...patterns] }],
  },
});

export default defineConfig(
  { ignores: ['dist', '.nx', '.tools'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: SOURCE,
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      eqeqeq: 'error',
    },
  },
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  forbid(['cli/src/**'], infrastructure),
  forbid(['libs/*/src/**', 'services/*/src/**'], infrastructure, services),
  forbid(['libs/platform/src/**'], services),
  forbid(['libs/sip/src/**'], infrastructure, mcptt),
  forbid(['libs/mcptt/src/**', 'services/*/src/domain/**'], infrastructure, services, impure),
  {
    files: ['libs/mcptt/src/**', 'services/*/src/domain/**'],
    ignores: TESTS,
    rules: {
      'no-restricted-globals': ['error', 'setTimeout', 'setInterval', 'performance', 'process'],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now' },
        { object: 'Math', property: 'random' },
      ],
    },
  },
);
